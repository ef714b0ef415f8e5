//! What a transaction remembers about one value.

use std::mem::{self, ManuallyDrop};

use crate::report::contain;
use crate::rollback::{Edit, Log, Rollback, Status, UndoError, Violation, check_written, try_undo};

const PRESENT: &str = "a record is present until it is discarded";

/// A log and its status. Their drop glue is never inlined, and costs more than a small transaction,
/// so it is skipped when the log owns nothing. A status owns something only if it is torn, which
/// forces a rollback, and that takes it out.
pub(super) struct Record<T: Rollback>(ManuallyDrop<Option<(T::Log, Status)>>, bool);

impl<T: Rollback> Record<T> {
    #[inline(always)]
    pub(super) fn new(strict: bool) -> Self {
        Self(ManuallyDrop::new(Some(Default::default())), strict)
    }

    #[inline(always)]
    fn parts(&mut self) -> &mut (T::Log, Status) {
        self.0.as_mut().expect(PRESENT)
    }

    #[inline(always)]
    pub(super) fn edit<'a>(&'a mut self, value: &'a mut T) -> Edit<'a, T> {
        let (log, status) = self.parts();
        status.scope().edit(value, log)
    }

    /// Whether the writes may be committed. Runs the user's checks, and so may panic.
    #[inline(always)]
    pub(super) fn verify(&mut self, value: &T) -> Result<(), Violation> {
        let (log, status) = self.parts();
        if status.torn().is_some() {
            return Err(Violation::new("an earlier change failed half way"));
        }
        check_written(value, log)
    }

    /// Restores `value`, and says whether it had been written. Never panics.
    pub(super) fn undo(&mut self, value: &mut T) -> Result<bool, UndoError> {
        let strict = self.1;
        let (log, status) = self.parts();
        let mut wrote = true;
        contain(|| wrote = !log.is_empty());
        let undone = try_undo(log, value);
        mem::take(status).torn().cloned().map_or(undone, Err)?;
        if strict {
            return Err(UndoError::new("`Strict` allows for unlogged writes"));
        }
        Ok(wrote)
    }

    /// Drops the displaced and discarded values.
    #[inline(always)]
    pub(super) fn discard(&mut self) {
        if (self.0.as_ref()).is_some_and(|(log, _)| log.needs_drop()) {
            self.clear();
        }
    }

    #[inline(never)]
    fn clear(&mut self) {
        *self.0 = None;
    }
}

impl<T: Rollback> Drop for Record<T> {
    #[inline(always)]
    fn drop(&mut self) {
        self.discard();
    }
}
