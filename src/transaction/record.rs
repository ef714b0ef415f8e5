//! What a transaction remembers about one value.

use std::mem::ManuallyDrop;

use crate::report::contain;
use crate::rollback::{Edit, Hooks, Log, Rollback, Status, UndoError, Violation};
use crate::rollback::{check_written, try_undo};

/// A log and its status. Their drop glue is never inlined, and costs more than a small transaction,
/// so it is skipped unless the status says that something is owned.
pub(super) struct Record<T: Rollback> {
    /// `None` once it has been dropped.
    log: ManuallyDrop<Option<T::Log>>,
    status: ManuallyDrop<Status>,
}

const PRESENT: &str = "a log is present until it is discarded";

impl<T: Rollback> Record<T> {
    #[inline(always)]
    pub(super) fn new(strict: bool) -> Self {
        Self {
            log: ManuallyDrop::new(Some(T::Log::default())),
            status: ManuallyDrop::new(Status::new(strict)),
        }
    }

    #[inline(always)]
    pub(super) fn edit<'a>(&'a mut self, value: &'a mut T) -> Edit<'a, T> {
        (self.status.scope()).edit(value, self.log.as_mut().expect(PRESENT))
    }

    /// Whether the writes may be committed. Runs the user's checks, and so may panic.
    #[inline(always)]
    pub(super) fn verify(&mut self, value: &T) -> Result<(), Violation> {
        if T::__CHECKED || self.status.is_suspect() {
            return self.run_checks(value);
        }
        Ok(())
    }

    #[inline(never)]
    fn run_checks(&mut self, value: &T) -> Result<(), Violation> {
        self.status.verify()?;
        if self.status.is_exposed() {
            value.check()?;
        }
        check_written(value, self.log.as_ref().expect(PRESENT))
    }

    /// Restores `value`, and says whether it had been written. Never panics.
    pub(super) fn undo(&mut self, value: &mut T) -> Result<bool, UndoError> {
        let log = self.log.as_mut().expect(PRESENT);
        let mut wrote = true;
        contain(|| wrote = !log.is_empty());
        let undone = try_undo(log, value);
        self.status.fail(undone).map(|()| wrote)
    }

    /// After the unlock: honours the claims, drops the displaced values, and runs the hooks.
    #[inline(always)]
    pub(super) fn discard(&mut self) {
        if T::Log::__FOREIGN || self.status.owns_something() {
            self.clear();
        }
    }

    #[inline(never)]
    fn clear(&mut self) {
        let mut hooks = Hooks::default();
        self.status.release(&mut hooks);
        hooks.run_after(&mut || *self.log = None);
    }
}

impl<T: Rollback> Drop for Record<T> {
    #[inline(always)]
    fn drop(&mut self) {
        self.discard();
    }
}
