//! What a failed transaction has to announce, once all its locks are free.

use smallvec::SmallVec;

use crate::poison::{Flag, Origin};
use crate::report::{Failure, Outcome, Report, announce, announce_lazily};
use crate::rollback::UndoError;

pub struct Aftermath<'a> {
    failure: Failure<'a>,
    news: SmallVec<[News; 8]>,
}

enum News {
    /// With the name of the state. The report is built only if somebody listens.
    RolledBack(Origin, &'static str),
    Damaged(Report),
}

impl<'a> Aftermath<'a> {
    pub(super) fn new(failure: Failure<'a>) -> Self {
        let news = SmallVec::new();
        Self { failure, news }
    }

    /// Takes in how the undo of one lock went, and poisons that lock if it failed. `Ok(true)` means
    /// that there was something to undo.
    pub(super) fn add(
        &mut self,
        flag: &Flag,
        origin: Origin,
        state: &'static str,
        undone: Result<bool, UndoError>,
    ) {
        match undone {
            Ok(wrote) => {
                origin.arrival.pass_on_wakeup(flag);
                if wrote {
                    self.news.push(News::RolledBack(origin, state));
                }
            }
            Err(reason) => {
                let report = origin.poison(flag, state, self.failure, Some(reason.to_string()));
                self.news.push(News::Damaged(report));
            }
        }
    }

    /// Tells the listeners, and returns the report of the first state that was not restored.
    pub(super) fn announce(self) -> Option<Report> {
        let mut damage = None;
        for news in self.news {
            match news {
                News::RolledBack(origin, state) => {
                    let build = || origin.rolled_back(state, self.failure);
                    announce_lazily(Outcome::RolledBack, self.failure.cause(), &build);
                }
                News::Damaged(report) => {
                    announce(&report);
                    damage.get_or_insert(report);
                }
            }
        }
        damage
    }
}
