//! One lock's part in a transaction.

use std::mem;

use super::group::{Aftermath, Edits, Group, Lend};
use crate::poison::{Entry, Hold};
use crate::report::{Cause, Failure, Report, contain, wants_rollback};
use crate::rollback::{Edit, Log, Rollback, Status, check_written, try_undo};

const OPEN: &str = "a transaction holds its lock until it is consumed";

pub struct Member<T: Rollback, H> {
    /// `None` once unlocked. It comes before `log`, which must be dropped outside the lock.
    hold: Option<H>,
    log: T::Log,
    status: Status,
    entry: Entry,
}

impl<T: Rollback, H: Hold<Target = T>> Member<T, H> {
    #[inline]
    pub(crate) fn new(hold: H, entry: Entry) -> Self {
        Self {
            hold: Some(hold),
            log: T::Log::default(),
            status: Status::default(),
            entry,
        }
    }

    #[inline]
    pub(super) fn value(&self) -> &T {
        self.hold.as_ref().expect(OPEN)
    }

    #[inline]
    pub(super) fn edit(&mut self) -> Edit<'_, T> {
        let value = self.hold.as_mut().expect(OPEN);
        self.status.scope().edit(value, &mut self.log)
    }
}

impl<T: Rollback, H: Hold<Target = T>> Group for Member<T, H> {
    #[inline]
    fn open_entry(&self) -> Option<Entry> {
        self.hold.as_ref().map(|_| self.entry)
    }

    #[inline]
    fn verify(&self) -> Result<(), Report> {
        let refuse = |cause, text: &str| self.entry.rolled_back(Failure::Other(cause, Some(text)));
        if self.status.torn().is_some() {
            return Err(refuse(Cause::Violated, "an earlier change failed half way"));
        }
        check_written(self.value(), &self.log)
            .map_err(|violation| refuse(Cause::Violated, &violation.to_string()))
    }

    fn undo(&mut self, failure: Failure<'_>, aftermath: &mut Aftermath) {
        let hold = self.hold.as_mut().expect(OPEN);
        let mut wrote = true;
        contain(|| wrote = !self.log.is_empty());
        let undone = try_undo(&mut self.log, hold);
        let reason = match self.status.torn().or(undone.as_ref().err()) {
            Some(reason) => Some(reason.to_string()),
            None => (self.entry.is_strict()).then(|| "`Strict` allows for unlogged writes".into()),
        };
        if reason.is_some() {
            aftermath.push(self.entry.poison(hold.flag(), failure, reason));
        } else if wrote && wants_rollback(failure.cause()) {
            aftermath.push(self.entry.rolled_back(failure));
        }
    }

    #[inline]
    fn unlock(&mut self) {
        self.hold = None;
    }

    fn discard_quietly(&mut self) {
        contain(|| drop(mem::take(&mut self.log)));
    }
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
