//! One lock's part in a transaction.

use std::any::type_name;

use super::aftermath::Aftermath;
use super::group::{Edits, Group, Lend};
use super::record::Record;
use crate::poison::{Hold, Origin};
use crate::report::{Cause, Failure, Report, contain};
use crate::rollback::{Edit, Rollback, Violation};

const OPEN: &str = "a transaction holds its lock until it is consumed";

pub struct Member<T: Rollback, H> {
    /// `None` once unlocked. It comes before `record`, which must be dropped outside the lock.
    hold: Option<H>,
    record: Record<T>,
    pub(crate) origin: Origin,
}

impl<T: Rollback, H: Hold<Target = T>> Member<T, H> {
    #[inline(always)]
    pub(crate) fn new(hold: H, origin: Origin) -> Self {
        Self {
            hold: Some(hold),
            record: Record::new(origin.wrote),
            origin,
        }
    }

    #[inline]
    pub(crate) fn value(&self) -> &T {
        self.hold.as_ref().expect(OPEN)
    }

    #[inline(always)]
    pub(super) fn edit(&mut self) -> Edit<'_, T> {
        self.record.edit(self.hold.as_mut().expect(OPEN))
    }
}

impl<T: Rollback, H: Hold<Target = T>> Group for Member<T, H> {
    #[inline(always)]
    fn open_origin(&self) -> Option<Origin> {
        self.hold.as_ref().map(|_| self.origin)
    }

    #[inline(always)]
    fn verify(&mut self) -> Result<(), Report> {
        match self.record.verify(self.hold.as_ref().expect(OPEN)) {
            Ok(()) => Ok(()),
            Err(violation) => Err(refusal(self.origin, type_name::<T>(), violation)),
        }
    }

    fn undo(&mut self, aftermath: &mut Aftermath<'_>) {
        let hold = self.hold.as_mut().expect(OPEN);
        let undone = self.record.undo(hold);
        aftermath.add(hold.flag(), self.origin, type_name::<T>(), undone);
    }

    #[inline(always)]
    fn unlock(&mut self) {
        drop(self.hold.take());
    }

    #[inline(always)]
    fn discard(&mut self) {
        self.record.discard();
    }

    fn discard_quietly(&mut self) {
        contain(|| self.discard());
    }
}

#[cold]
#[inline(never)]
fn refusal(origin: Origin, state: &'static str, why: Violation) -> Report {
    origin.rolled_back(
        state,
        Failure::Other(Cause::Violated, Some(&why.to_string())),
    )
}

impl<'e, T: Rollback, H: Hold<Target = T>> Edits<'e> for Member<T, H> {
    type Edits = Edit<'e, T>;

    fn edits(&'e mut self) -> Self::Edits {
        self.edit()
    }
}

impl<'r, 'e, T: Rollback, H: Hold<Target = T>> Lend<'r, 'e> for Member<T, H> {
    type Lent = &'r mut Edit<'e, T>;

    fn lend(edits: &'r mut Self::Edits) -> Self::Lent {
        edits
    }
}
