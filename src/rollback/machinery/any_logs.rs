//! Logs of a `T` whose type their owner cannot name.
//!
//! A container is `Rollback` whatever it holds, so its log keeps the logs of what it holds behind a
//! trait object. Hence `edit` needs `T: 'static` and `T::Log: Send`.

use std::any::Any;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::SpentLogs;
use crate::rollback::contract::{Each, Undo, Verdict, Whole, check_exchanges};
use crate::rollback::{Log, UndoError};

const ONE_TYPE: &str = "one place has one type of log";
const IN_USE: &str = "nothing names a slot that was joined";

/// A log that runs its value's checks itself. If it is `Send` and `'static`, it can go in `Logs`.
pub trait CheckedLog<T>: Log<T> {
    /// Runs the checks of whatever was written.
    fn check(&self, value: &T) -> Verdict;
}

/// [`Logs`] of some type.
pub trait AnyLogs<T>: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn as_any(&self) -> &dyn Any;
    fn as_any_mut(&mut self) -> &mut dyn Any;
    fn are_empty(&self, slots: &mut dyn Iterator<Item = usize>) -> bool;
    fn is_lent(&self, slot: usize) -> bool;
    fn check(&self, written: &[(&T, usize)]) -> Verdict;
    /// `Log::__check_all`, for some slots of each of several lists. It locks each, so none may be
    /// named twice.
    fn check_all(&self, all: &[(&dyn AnyLogs<T>, Vec<usize>)], values: Each<'_, T>) -> Verdict;
    fn undo(&mut self, slot: usize, value: &mut T) -> Result<(), UndoError>;
    /// Returns what to add to the slots of `other`.
    fn append(&mut self, other: &mut dyn AnyLogs<T>) -> usize;
    /// Empties every slot, after an undo. What the logs own is kept until after the unlock.
    fn retire(&mut self);
    fn join(&mut self, earlier: usize, later: usize);
}

/// The log in one slot, with its value.
impl<T> Undo for (&mut Box<dyn AnyLogs<T>>, usize, &mut T) {
    fn is_known_to_be_empty(&self) -> bool {
        false
    }

    fn undo(&mut self) -> Result<(), UndoError> {
        self.0.undo(self.1, self.2)
    }
}

/// The mutex makes a `Send` log `Sync`. Writes do not lock it, and nor does a commit with no check.
#[derive(Default)]
pub struct Logs<L>(Mutex<Slots<L>>);

/// A slot is `None` once its log has been joined to another. A `SmallVec` would build each log on the
/// stack and copy it, which doubles the cost of an `edit`.
#[derive(Default)]
struct Slots<L> {
    first: Option<L>,
    rest: Vec<Option<L>>,
    /// The logs of failed savepoints, which may own discarded values. They have no slot numbers.
    spent: SpentLogs<L>,
}

impl<L> Slots<L> {
    fn get(&self, slot: usize) -> &L {
        let slot = slot
            .checked_sub(1)
            .map_or(&self.first, |nth| &self.rest[nth]);
        slot.as_ref().expect(IN_USE)
    }

    fn get_two(&mut self, a: usize, b: usize) -> [&mut Option<L>; 2] {
        match (a, b) {
            (0, b) => [&mut self.first, &mut self.rest[b - 1]],
            (a, 0) => [&mut self.rest[a - 1], &mut self.first],
            (a, b) => (self.rest.get_disjoint_mut([a - 1, b - 1])).expect(IN_USE),
        }
    }
}

impl<L: Default + 'static> Logs<L> {
    #[inline]
    pub fn of<T>(logs: &mut dyn AnyLogs<T>) -> &mut Self {
        logs.as_any_mut().downcast_mut().expect(ONE_TYPE)
    }

    fn lock(logs: &dyn Any) -> MutexGuard<'_, Slots<L>> {
        let Self(slots) = logs.downcast_ref().expect(ONE_TYPE);
        slots.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn slots(&mut self) -> &mut Slots<L> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    pub fn add(&mut self) -> usize {
        let Slots { first, rest, .. } = self.slots();
        if first.is_none() && rest.is_empty() {
            first.get_or_insert_default();
        } else {
            if rest.len() == rest.capacity() {
                // A log is large, and moving it costs more than spare room that is never touched.
                rest.reserve(3 * rest.len());
            }
            rest.resize_with(rest.len() + 1, || Some(L::default()));
        }
        rest.len()
    }

    #[inline]
    pub fn get_mut(&mut self, slot: usize) -> &mut L {
        let Slots { first, rest, .. } = self.slots();
        let slot = slot.checked_sub(1).map_or(first, |nth| &mut rest[nth]);
        slot.as_mut().expect(IN_USE)
    }
}

impl<T, L: CheckedLog<T> + Send + 'static> AnyLogs<T> for Logs<L> {
    fn as_any(&self) -> &dyn Any {
        self
    }

    fn as_any_mut(&mut self) -> &mut dyn Any {
        self
    }

    fn are_empty(&self, slots: &mut dyn Iterator<Item = usize>) -> bool {
        let logs = Self::lock(self);
        slots.map(|slot| logs.get(slot)).all(L::is_empty)
    }

    fn is_lent(&self, slot: usize) -> bool {
        Self::lock(self).get(slot).__whole() == Whole::Lent
    }

    fn check(&self, written: &[(&T, usize)]) -> Verdict {
        let logs = Self::lock(self);
        for &(value, slot) in written {
            logs.get(slot).check(value)?;
        }
        check_exchanges(written.iter().map(|&(value, slot)| (value, logs.get(slot))))
    }

    fn check_all(&self, all: &[(&dyn AnyLogs<T>, Vec<usize>)], values: Each<'_, T>) -> Verdict {
        let locked = Vec::from_iter(all.iter().map(|(logs, _)| Self::lock(logs.as_any())));
        let mut in_use = Vec::new();
        for (logs, (_, slots)) in locked.iter().zip(all) {
            in_use.extend(slots.iter().map(|&slot| logs.get(slot)));
        }
        L::__check_all(&in_use, values)
    }

    fn undo(&mut self, slot: usize, value: &mut T) -> Result<(), UndoError> {
        self.get_mut(slot).undo(value)
    }

    fn append(&mut self, other: &mut dyn AnyLogs<T>) -> usize {
        let (ours, theirs) = (self.slots(), Self::of(other).slots());
        let shift = 1 + ours.rest.len();
        if theirs.first.is_some() || !theirs.rest.is_empty() {
            move_to(&mut ours.rest, &mut theirs.first);
        }
        ours.rest.append(&mut theirs.rest);
        ours.spent.absorb(&mut theirs.spent);
        shift
    }

    fn retire(&mut self) {
        let Slots { first, rest, spent } = self.slots();
        for log in first.iter_mut().chain(rest.iter_mut().flatten()) {
            spent.keep(log);
        }
        empty(first);
        rest.clear();
    }

    fn join(&mut self, earlier: usize, later: usize) {
        let [earlier, later] = self.slots().get_two(earlier, later);
        let (ours, theirs) = earlier.as_mut().zip(later.as_mut()).expect(IN_USE);
        ours.__absorb(theirs);
        empty(later);
        let rest = &mut self.slots().rest;
        rest.truncate(
            rest.iter()
                .rposition(Option::is_some)
                .map_or(0, |last| last + 1),
        );
    }
}

// These two are out of line, since their callers recurse, and a debug build puts the log on the stack.

#[inline(never)]
fn empty<L>(slot: &mut Option<L>) {
    *slot = None;
}

#[inline(never)]
fn move_to<L>(list: &mut Vec<Option<L>>, slot: &mut Option<L>) {
    list.push(slot.take());
}
