//! Undoing each lock of a failed transaction, and announcing the results once all are free.

use smallvec::SmallVec;

use super::group::AnyMember;
use crate::poison::{Damage, Origin};
use crate::report::{Failure, Outcome, Report, announce, announce_lazily, note_rollback};
use crate::rollback::UndoError;

pub(super) struct GroupUndo<'a> {
    failure: Failure<'a>,
    news: SmallVec<[News; 8]>,
}

enum News {
    /// With the name of the state. The report is built only if somebody listens.
    RolledBack(Origin, &'static str),
    Damaged(Report),
}

impl<'a> GroupUndo<'a> {
    pub(super) fn new(failure: Failure<'a>) -> Self {
        let news = SmallVec::new();
        Self { failure, news }
    }

    /// Restores the state of one lock, or poisons that lock. It does both unless the transaction
    /// `may_fail`. Never panics.
    pub(super) fn undo(
        &mut self,
        member: &mut dyn AnyMember,
        wrote: bool,
        may_fail: Result<(), UndoError>,
    ) {
        let (origin, state) = (member.origin(), member.state_name());
        let undone = member.undo();
        let is_out_of_date = may_fail.is_err();
        let undone = member.status().fail(undone).and(may_fail);
        let flag = member.flag().expect("the undo comes before the unlock");
        match undone {
            Ok(()) => {
                note_rollback();
                origin.arrival.pass_on_wakeup(flag);
                if wrote {
                    self.news.push(News::RolledBack(origin, state));
                }
            }
            Err(reason) => {
                let damage = Damage {
                    undo_error: Some(reason.to_string()),
                    is_out_of_date,
                };
                let report = origin.poison(flag, state, self.failure, damage);
                self.news.push(News::Damaged(report));
            }
        }
    }

    /// Tells the listeners, and returns the report of the first lock that was poisoned, or else of
    /// the first state that was not restored.
    pub(super) fn announce(self) -> Option<Report> {
        let (mut poisoned, mut ignored) = (None, None);
        for news in self.news {
            match news {
                News::RolledBack(origin, state) => {
                    let build = || origin.rolled_back(state, self.failure);
                    announce_lazily(Outcome::RolledBack, self.failure.cause(), &build);
                }
                News::Damaged(report) => {
                    announce(&report);
                    match report.outcome() {
                        Outcome::Poisoned => poisoned.get_or_insert(report),
                        _ => ignored.get_or_insert(report),
                    };
                }
            }
        }
        poisoned.or(ignored)
    }
}
