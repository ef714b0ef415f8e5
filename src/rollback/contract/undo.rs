//! Undoing one part of a value, so that its error or panic does not stop the undo of the others.
//!
//! An undo recurses as deep as the transaction's `edit`s were nested, and each level passes through
//! here. So these functions keep their stack frames small: whatever does not recurse is in a function
//! of its own.

use super::{Log, UndoError};
use crate::report::{Catcher, Payload, attempt};

/// A log with its value, so that catching their panics is compiled once for all types.
pub(in crate::rollback) trait Undo {
    fn is_known_to_be_empty(&self) -> bool;
    fn undo(&mut self) -> Result<(), UndoError>;
}

impl<T, L: Log<T>> Undo for (&mut L, &mut T) {
    fn is_known_to_be_empty(&self) -> bool {
        !L::__FOREIGN && self.0.is_empty()
    }

    fn undo(&mut self) -> Result<(), UndoError> {
        self.0.undo(self.1)
    }
}

/// Like [`undo_noting`], and says whether this part was restored.
pub(in crate::rollback) fn undo_dyn_noting(
    part: &mut dyn Undo,
    outcome: &mut Result<(), UndoError>,
) -> bool {
    if can_be_skipped(part) {
        return true;
    }
    let catcher = Catcher::new();
    let undone = attempt(|| part.undo());
    let is_restored = matches!(undone, Ok(Ok(())));
    if !is_restored {
        note_failure(undone, catcher, outcome);
    }
    is_restored
}

#[inline]
fn can_be_skipped(part: &dyn Undo) -> bool {
    attempt(|| part.is_known_to_be_empty()).unwrap_or(false)
}

#[cold]
#[inline(never)]
fn note_failure(
    undone: Result<Result<(), UndoError>, Payload>,
    catcher: Catcher,
    outcome: &mut Result<(), UndoError>,
) {
    let undone = undone.unwrap_or_else(|payload| {
        let panic = catcher.stop(payload);
        Err(UndoError::new(format!("the rollback {panic}")))
    });
    if outcome.is_ok() {
        *outcome = undone;
    }
}

/// Undoes one part of a value. Its error or panic goes to `outcome`, unless an earlier one is
/// there, so that the caller can go on to the other parts.
#[inline]
pub fn undo_noting<T, L: Log<T>>(log: &mut L, value: &mut T, outcome: &mut Result<(), UndoError>) {
    undo_dyn_noting(&mut (log, value), outcome);
}

/// Undoes a log that may panic, as any that calls `Hash`, `Eq` or `Ord` may.
#[inline]
pub(crate) fn undo_catching<T, L: Log<T>>(log: &mut L, value: &mut T) -> Result<(), UndoError> {
    let mut outcome = Ok(());
    undo_noting(log, value, &mut outcome);
    outcome
}
