//! Logs of a `T` whose type their owner cannot name.
//!
//! A container is `Rollback` whatever it holds, so its log keeps the logs of what it holds behind a
//! trait object. Hence `edit` needs `T: 'static` and `T::Log: Send`.

use std::any::Any;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Mutex, MutexGuard, PoisonError};

use smallvec::SmallVec;

use crate::rollback::contract::{Each, Verdict, Whole, check_exchanges, try_undo};
use crate::rollback::{Log, UndoError};

const ONE_TYPE: &str = "one place has one type of log";
const IN_USE: &str = "nothing names a slot that was joined";

/// A log that can go in [`Logs`].
pub trait CheckedLog<T>: Log<T> + Send + 'static {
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
    /// `Log::__check_all`, for some slots of each of several lists.
    fn check_all(&self, all: &[(&dyn AnyLogs<T>, Vec<usize>)], values: Each<'_, T>) -> Verdict;
    /// Never panics.
    fn undo(&mut self, slot: usize, value: &mut T) -> Result<(), UndoError>;
    /// Returns what to add to the slots of `other`.
    fn append(&mut self, other: &mut dyn AnyLogs<T>) -> usize;
    fn join(&mut self, earlier: usize, later: usize);
}

/// The mutex makes a `Send` log `Sync`. Writes do not lock it, and nor does a commit with no check.
#[derive(Default)]
pub struct Logs<L>(Mutex<Slots<L>>);

/// A slot is `None` once its log has been joined to another.
type Slots<L> = SmallVec<[Option<L>; 1]>;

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
        self.slots().push(Some(L::default()));
        self.slots().len() - 1
    }

    #[inline]
    pub fn get_mut(&mut self, slot: usize) -> &mut L {
        self.slots()[slot].as_mut().expect(IN_USE)
    }
}

impl<T, L: CheckedLog<T>> AnyLogs<T> for Logs<L> {
    fn as_any(&self) -> &dyn Any {
        self
    }

    fn as_any_mut(&mut self) -> &mut dyn Any {
        self
    }

    fn are_empty(&self, slots: &mut dyn Iterator<Item = usize>) -> bool {
        let logs = Self::lock(self);
        slots.flat_map(|slot| &logs[slot]).all(L::is_empty)
    }

    fn is_lent(&self, slot: usize) -> bool {
        Self::lock(self)[slot].as_ref().expect(IN_USE).__whole() == Whole::Lent
    }

    fn check(&self, written: &[(&T, usize)]) -> Verdict {
        let logs = Self::lock(self);
        let log = |slot: usize| logs[slot].as_ref().expect(IN_USE);
        for &(value, slot) in written {
            log(slot).check(value)?;
        }
        check_exchanges(written.iter().map(|&(value, slot)| (value, log(slot))))
    }

    fn check_all(&self, all: &[(&dyn AnyLogs<T>, Vec<usize>)], values: Each<'_, T>) -> Verdict {
        let locked = Vec::from_iter(all.iter().map(|(logs, _)| Self::lock(logs.as_any())));
        let mut in_use = Vec::new();
        for (logs, (_, slots)) in locked.iter().zip(all) {
            in_use.extend(slots.iter().flat_map(|&slot| &logs[slot]));
        }
        L::__check_all(&in_use, values)
    }

    fn undo(&mut self, slot: usize, value: &mut T) -> Result<(), UndoError> {
        try_undo(self.get_mut(slot), value)
    }

    fn append(&mut self, other: &mut dyn AnyLogs<T>) -> usize {
        let slots = self.slots();
        let shift = slots.len();
        slots.append(Self::of(other).slots());
        shift
    }

    fn join(&mut self, earlier: usize, later: usize) {
        let Ok([Some(earlier), slot]) = self.slots().get_disjoint_mut([earlier, later]) else {
            unreachable!("{IN_USE}")
        };
        earlier.__absorb(slot.as_mut().expect(IN_USE));
        empty(slot);
        let slots = self.slots();
        slots.truncate(
            slots
                .iter()
                .rposition(Option::is_some)
                .map_or(0, |last| last + 1),
        );
    }
}

/// Out of line, since `join` recurses, and a debug build builds the `None` on the stack.
#[inline(never)]
fn empty<L>(slot: &mut Option<L>) {
    *slot = None;
}
