//! Arrays and boxed slices: plain values whose elements can also be edited in place.

use std::collections::BTreeMap;
use std::mem;

use super::plain::plain_with_parts;
use crate::rollback::contract::{edit_page, undo_part};
use crate::rollback::machinery::{CheckedLog, OwnLog};
use crate::rollback::{Edit, Log, Rollback, Scope, Snapshot, UndoError, Violation};

plain_with_parts!([T, const N: usize] [T; N]);

edit_page! {
    /// An array in a transaction. It is also a [plain value](super::PlainEdit), so `edit[i] = ..`
    /// clones the whole array, once. For a large one, use [`edit`](Self::edit).
    ArrayEdit<'a, T; const N> = Edit<'a, [T; N]>;
}

impl<T, const N: usize> ArrayEdit<'_, T, N> {
    /// Gives an `Edit` of one element, which logs only what changes inside it. The first call for
    /// an element allocates its log. The element's check runs at the commit.
    pub fn edit(&mut self, index: usize) -> Option<Edit<'_, T>>
    where
        T: Rollback<Log: Send> + 'static,
    {
        edit_element(self.value, self.log, index, self.scope)
    }
}

edit_page! {
    /// A `Box<[T]>` in a transaction. It is also a [plain value](super::PlainEdit), so
    /// `edit[i] = ..` clones the whole slice, once. For a large one, use [`edit`](Self::edit).
    BoxedSliceEdit<'a, T> = Edit<'a, Box<[T]>>;
}

impl<T> BoxedSliceEdit<'_, T> {
    /// Gives an `Edit` of one element, which logs only what changes inside it. The first call for
    /// an element allocates its log. The element's check runs at the commit.
    pub fn edit(&mut self, index: usize) -> Option<Edit<'_, T>>
    where
        T: Rollback<Log: Send> + 'static,
    {
        edit_element(self.value, self.log, index, self.scope)
    }
}

fn edit_element<'a, A: AsRef<[T]> + AsMut<[T]>, T: Rollback<Log: Send> + 'static>(
    array: &'a mut A,
    log: &'a mut Snapshot<A>,
    index: usize,
    scope: Scope<'a>,
) -> Option<Edit<'a, T>> {
    let element = array.as_mut().get_mut(index)?;
    let logs = &mut log.parts::<Elements<T>>().by_index;
    Some(logs.entry(index).or_default().edit(element, scope))
}

/// The elements never move, so their logs need not follow them.
struct Elements<T: Rollback> {
    by_index: BTreeMap<usize, Box<OwnLog<T>>>,
    /// Checks to run on every element, since the edited ones cannot be told apart.
    anywhere: OwnLog<T>,
}

impl<T: Rollback> Elements<T> {
    fn all(&self) -> impl Iterator<Item = &OwnLog<T>> {
        (self.by_index.values().map(Box::as_ref)).chain([&self.anywhere])
    }
}

impl<T: Rollback> Default for Elements<T> {
    fn default() -> Self {
        let (by_index, anywhere) = Default::default();
        Self { by_index, anywhere }
    }
}

impl<A: AsMut<[T]>, T: Rollback> Log<A> for Elements<T> {
    fn is_empty(&self) -> bool {
        self.all().all(Log::is_empty)
    }

    fn undo(&mut self, array: &mut A) -> Result<(), UndoError> {
        self.anywhere = OwnLog::default();
        let mut outcome = Ok(());
        for (&index, log) in &mut self.by_index {
            undo_part(&mut **log, &mut array.as_mut()[index], &mut outcome);
        }
        outcome
    }

    fn absorb(&mut self, mut other: Self) {
        self.anywhere.absorb(other.anywhere);
        // The larger map stays, so that nested savepoints allocate in proportion to their changes.
        let other_is_earlier = self.by_index.len() < other.by_index.len();
        if other_is_earlier {
            mem::swap(&mut self.by_index, &mut other.by_index);
        }
        for (index, mut log) in other.by_index {
            let kept = self.by_index.entry(index).or_default();
            if other_is_earlier {
                mem::swap(kept, &mut log);
            }
            kept.absorb(*log);
        }
    }

    fn __learn(&mut self, other: &Self) {
        other.all().for_each(|log| self.anywhere.__learn(log));
    }
}

impl<A: AsRef<[T]> + AsMut<[T]>, T: Rollback<Log: Send> + 'static> CheckedLog<A> for Elements<T> {
    fn check(&self, array: &A) -> Result<(), Violation> {
        let array = array.as_ref();
        for (&index, log) in &self.by_index {
            array
                .get(index)
                .map_or(Ok(()), |element| OwnLog::check(log, element))?;
        }
        if self.anywhere.is_empty() {
            return Ok(());
        }
        array
            .iter()
            .try_for_each(|element| self.anywhere.check(element))
    }
}
