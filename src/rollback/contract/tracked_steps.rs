//! The two steps that tracked state adds to the end of a transaction or savepoint.
//!
//! A tracked collection keeps its own undo records, and may have been moved to another field, or to
//! the state of another lock. So each step goes over all of the state, as often as it needs.

use super::UndoError;
use crate::report::{Panic, catch, contain};

/// The step before the unlock of a commit, in which the collections drop what they saved.
#[derive(Default)]
pub struct Commit {
    /// Whether a collection was found in a field other than its own, and could not be closed yet.
    pub(crate) needs_another_pass: bool,
    first_panic: Option<Panic>,
}

impl Commit {
    /// Has `pass` go over the state. Returns a panic of the user's code, to be resumed after the unlock.
    #[inline(always)]
    pub(crate) fn run(mut pass: impl FnMut(&mut Self)) -> Option<Panic> {
        let mut commit = Self::default();
        for _ in 0..2 {
            pass(&mut commit);
            if !commit.needs_another_pass {
                break;
            }
        }
        commit.first_panic
    }

    /// Runs the user's code, which cannot undo the commit any more.
    pub(crate) fn catch<R>(&mut self, f: impl FnOnce() -> R) -> Option<R> {
        catch(f)
            .map_err(|panic| _ = self.first_panic.get_or_insert(panic))
            .ok()
    }
}

/// One pass of a rollback, which restores each field whose collection is at hand.
#[derive(Default)]
pub struct Round {
    /// The name of the field that is being restored, for the report.
    pub field: &'static str,
    /// Whether to drop what the rollback has discarded, since a missing collection may be in there.
    pub(crate) drops_discards: bool,
    /// Whether to drop what only a commit would have delivered: the closure's result, and the commit hooks.
    pub(crate) drops_undelivered: bool,
    /// Whether a `Deep` collection goes on past any number of elements that miss a collection, which is slow.
    pub(crate) is_thorough: bool,
    /// Whether to give up on the collections that are still missing.
    pub(crate) is_last: bool,
    /// How many are.
    pub(crate) missing: usize,
    /// Whether anything happened that may help the next round.
    pub(crate) has_progressed: bool,
    /// Whether what was just restored holds discarded values, which must wait for the unlock.
    pub(crate) has_discards: bool,
    /// How often `fail` was called. `error` has only the first reason.
    pub(crate) failures: usize,
    pub(crate) error: Option<UndoError>,
}

impl Round {
    /// Has `pass` go over the state until no collection is missing.
    pub(crate) fn run(pass: &mut dyn FnMut(&mut Self)) {
        let mut rounds_in_vain = 0;
        loop {
            let mut round = Self {
                drops_discards: matches!(rounds_in_vain, 1 | 2),
                drops_undelivered: rounds_in_vain == 3,
                is_thorough: rounds_in_vain >= 2,
                is_last: rounds_in_vain == 4,
                ..Self::default()
            };
            pass(&mut round);
            if round.missing == 0 {
                return;
            }
            rounds_in_vain = if round.has_progressed {
                0
            } else {
                rounds_in_vain + 1
            };
        }
    }

    /// Notes that the state cannot be made whole.
    #[cold]
    pub(crate) fn fail(&mut self, reason: impl Into<std::borrow::Cow<'static, str>>) {
        self.failures += 1;
        self.error.get_or_insert(UndoError::new(reason));
    }

    /// Drops some discarded values before their time.
    pub(crate) fn drop_early<T>(&mut self, discards: T) {
        self.has_progressed = true;
        contain(|| drop(discards));
    }
}
