//! What a transaction remembers about one value.

use std::mem::ManuallyDrop;

use crate::rollback::{Edit, Log, Rollback, Status};

const PRESENT: &str = "a record is present until it is discarded";

/// A log and its status. Their drop glue is never inlined, and costs more than a small transaction,
/// so it is skipped when the log owns nothing. A status owns something only if it is torn, which
/// forces a rollback, and that takes it out.
pub(super) struct Record<T: Rollback>(ManuallyDrop<Option<(T::Log, Status)>>);

impl<T: Rollback> Record<T> {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self(ManuallyDrop::new(Some(Default::default())))
    }

    #[inline(always)]
    pub(super) fn parts(&mut self) -> &mut (T::Log, Status) {
        self.0.as_mut().expect(PRESENT)
    }

    #[inline(always)]
    pub(super) fn edit<'a>(&'a mut self, value: &'a mut T) -> Edit<'a, T> {
        let (log, status) = self.parts();
        status.scope().edit(value, log)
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
