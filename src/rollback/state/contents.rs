//! The log of what an `Option`, a `Box` or an array holds: elements that never move.

use std::collections::BTreeMap;
use std::{mem, slice};

use crate::rollback::contract::{Each, Verdict, absorb_by_reference, check_exchanges, undo_noting};
use crate::rollback::machinery::{CheckedLog, EditLog, SpentLogs};
use crate::rollback::{Edit, Log, Rollback, Snapshot, UndoError};

pub trait Holder<T> {
    fn contents(&self) -> &[T];
    fn contents_mut(&mut self) -> &mut [T];
}

macro_rules! holders {
    ($([$($generics:tt)*] $holder:ty: $contents:expr, $contents_mut:expr;)*) => {$(
        impl<$($generics)*> Holder<T> for $holder {
            fn contents(&self) -> &[T] {
                $contents(self)
            }

            fn contents_mut(&mut self) -> &mut [T] {
                $contents_mut(self)
            }
        }
    )*};
}

holders! {
    [T] Option<T>: Option::as_slice, Option::as_mut_slice;
    [T] Box<T>: slice::from_ref::<T>, slice::from_mut::<T>;
    [T] Box<[T]>: Box::as_ref, Box::as_mut;
    [T, const N: usize] [T; N]: Self::as_slice, Self::as_mut_slice;
}

impl<'a, H> Edit<'a, H, Snapshot<H>> {
    pub(super) fn edit_content<T>(self, index: usize) -> Option<Edit<'a, T>>
    where
        H: Holder<T>,
        T: Rollback<Log: Send> + 'static,
    {
        let content = self.value.contents_mut().get_mut(index)?;
        let logs = self.log.parts::<Contents<T>>(self.scope);
        let log = match index {
            0 => &mut logs.first,
            _ => logs.others.entry(index).or_default(),
        };
        Some(log.edit(content, self.scope))
    }
}

struct Contents<T: Rollback> {
    first: EditLog<T>,
    others: BTreeMap<usize, Box<EditLog<T>>>,
    /// The empty logs of other elements.
    spent: SpentLogs<EditLog<T>>,
}

impl<T: Rollback> Contents<T> {
    #[inline(never)]
    fn undo_each(&mut self, contents: &mut [T]) -> Result<(), UndoError> {
        let mut outcome = Ok(());
        if let Some(first) = contents.first_mut() {
            undo_noting(&mut self.first, first, &mut outcome);
        }
        for (&index, log) in &mut self.others {
            undo_noting(&mut **log, &mut contents[index], &mut outcome);
        }
        outcome
    }

    /// The larger map stays, so that nested savepoints allocate in proportion to their changes.
    #[inline(never)]
    fn absorb_others(&mut self, later: &mut Self) {
        // Empty logs leave the map, or each later rollback would have to pass over them.
        self.spent.absorb(&mut later.spent);
        if !EditLog::<T>::__FOREIGN && later.others.values().all(|log| log.is_empty()) {
            for mut log in mem::take(&mut later.others).into_values() {
                self.spent.keep(&mut log);
            }
        }
        let moved_are_earlier = self.others.len() < later.others.len();
        if moved_are_earlier {
            mem::swap(&mut self.others, &mut later.others);
        }
        for (index, mut log) in mem::take(&mut later.others) {
            let kept = self.others.entry(index).or_default();
            if moved_are_earlier {
                mem::swap(kept, &mut log);
            }
            kept.__absorb(&mut log);
        }
    }
}

default_by_fields! { Contents<T: Rollback> { first, others, spent } }

impl<H: Holder<T>, T: Rollback> Log<H> for Contents<T> {
    absorb_by_reference!(H);

    fn is_empty(&self) -> bool {
        self.first.is_empty() && self.others.values().all(|log| log.is_empty())
    }

    fn undo(&mut self, holder: &mut H) -> Result<(), UndoError> {
        match holder.contents_mut() {
            // With nothing to go on to, a panic need not be caught here, which spares the stack.
            [only] => self.first.undo(only),
            contents => self.undo_each(contents),
        }
    }

    fn __absorb(&mut self, later: &mut Self) {
        self.first.__absorb(&mut later.first);
        self.absorb_others(later);
    }

    fn __check_all(logs: &[&Self], holders: Each<'_, H>) -> Verdict {
        let mut all = Vec::new();
        for log in logs {
            all.push(&log.first);
            log.others.values().for_each(|log| all.push(log));
        }
        EditLog::__check_all(&all, &|check| {
            holders(&mut |holder| holder.contents().iter().try_for_each(&mut *check))
        })
    }
}

impl<H: Holder<T>, T: Rollback<Log: Send> + 'static> CheckedLog<H> for Contents<T> {
    fn check(&self, holder: &H) -> Verdict {
        match holder.contents() {
            [only] => self.first.check(only),
            contents => self.check_each(contents),
        }
    }
}

impl<T: Rollback<Log: Send> + 'static> Contents<T> {
    #[inline(never)]
    fn check_each(&self, contents: &[T]) -> Verdict {
        let others = self.others.iter().map(|(&index, log)| (index, &**log));
        let all = [(0, &self.first)].into_iter().chain(others);
        let edited = all.filter_map(|(index, log)| Some((contents.get(index)?, log)));
        for (content, log) in edited.clone() {
            log.check(content)?;
        }
        check_exchanges(edited)
    }
}
