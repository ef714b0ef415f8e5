//! One lock's part in a transaction.

use super::group::{Aftermath, Edits, Group, Lend};
use super::record::Record;
use crate::poison::{Entry, Hold};
use crate::report::{Cause, Failure, Report, contain, wants_rollback};
use crate::rollback::{Edit, Rollback};

const OPEN: &str = "a transaction holds its lock until it is consumed";

pub struct Member<T: Rollback, H> {
    /// `None` once unlocked. It comes before `record`, which must be dropped outside the lock.
    hold: Option<H>,
    record: Record<T>,
    entry: Entry,
}

impl<T: Rollback, H: Hold<Target = T>> Member<T, H> {
    #[inline(always)]
    pub(crate) fn new(hold: H, entry: Entry) -> Self {
        Self {
            hold: Some(hold),
            record: Record::new(entry.is_strict()),
            entry,
        }
    }

    #[inline]
    pub(super) fn value(&self) -> &T {
        self.hold.as_ref().expect(OPEN)
    }

    #[inline(always)]
    pub(super) fn edit(&mut self) -> Edit<'_, T> {
        self.record.edit(self.hold.as_mut().expect(OPEN))
    }
}

impl<T: Rollback, H: Hold<Target = T>> Group for Member<T, H> {
    #[inline(always)]
    fn open_entry(&self) -> Option<Entry> {
        self.hold.as_ref().map(|_| self.entry)
    }

    #[inline(always)]
    fn verify(&mut self) -> Result<(), Report> {
        match self.record.verify(self.hold.as_ref().expect(OPEN)) {
            Ok(()) => Ok(()),
            Err(violation) => Err(refusal(self.entry, &violation)),
        }
    }

    fn undo(&mut self, failure: Failure<'_>, aftermath: &mut Aftermath) {
        let hold = self.hold.as_mut().expect(OPEN);
        let undone = self.record.undo(hold);
        if let Err(reason) = &undone {
            let reason = Some(reason.to_string());
            aftermath.push(self.entry.poison(hold.flag(), failure, reason));
        } else if matches!(undone, Ok(true)) && wants_rollback(failure.cause()) {
            aftermath.push(self.entry.rolled_back(failure));
        }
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
fn refusal(entry: Entry, why: &dyn ToString) -> Report {
    entry.rolled_back(Failure::Other(Cause::Violated, Some(&why.to_string())))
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
