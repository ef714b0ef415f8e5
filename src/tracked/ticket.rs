//! The opening of one collection, and getting that collection back if it has moved.
//!
//! An open collection that is dropped goes to the [`Home`] of its innermost opening. So a rollback drops one that
//! stands in the wrong field, and refills each field from its home. If that is still empty, it tries again in
//! a later round.

use std::any::type_name;
use std::mem;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::collection::{Collection, Elements, Mode};
use super::deep;
use super::journal::{Home, Level, Records};
use super::log::{Track, TrackedLog};
use super::opening::{Open, Opening, TypesSeen};
use super::wrapper::Tracked;
use crate::report::catch;
use crate::rollback::{Commit, Rollback, Round, Verdict, Violation};

pub(super) const POISON_FIELD: &str = "an element with a `#[rollback(poison)]` or `shared` field was given out as `&mut`, or its collection was replaced";
pub(super) const TORN: &str = "a tracked collection was left half updated, when a hasher panicked or a nested rollback failed";

pub(super) fn refuse_if(is_torn: bool) -> Verdict {
    if is_torn {
        Err(Violation::new(TORN))
    } else {
        Ok(())
    }
}

/// The opening of a [`Tracked`].
pub struct Ticket<C: Collection, M: Mode<C>> {
    /// `None` once the opening has ended.
    home: Option<Arc<Home<C, M>>>,
    discards: Option<Box<Discards<C, M>>>,
}

/// What waits to be dropped after the unlock.
pub(super) struct Discards<C: Collection, M: Mode<C>> {
    pub(super) records: Records<C, M>,
    collections: Vec<Tracked<C, M>>,
}

default_by_fields! { Discards<C: Collection, M: Mode<C>> { records, collections } }

impl<C: Elements, M: Mode<C>> Open for Tracked<C, M> {
    type __Opening = Ticket<C, M>;
}

impl<C: Elements, M: Mode<C>> Track for Tracked<C, M> {}

impl<C: Elements, M: Mode<C>> Rollback for Tracked<C, M> {
    type Log = TrackedLog<Self>;

    fn check(&self) -> Verdict {
        Ticket::check(None, self)
    }

    fn check_changes(&self, log: &Self::Log) -> Verdict {
        log.check(self)
    }
}

impl<C: Elements, M: Mode<C>> Tracked<C, M> {
    /// The number of the innermost live level, if that is the one of `home`.
    #[inline]
    fn innermost_level_if(&self, home: &Arc<Home<C, M>>) -> Option<usize> {
        let levels = &self.journal.as_ref()?.levels;
        levels
            .iter()
            .rposition(Level::is_live)
            .filter(|&nth| levels[nth].belongs_to(home))
    }
}

impl<C: Elements, M: Mode<C>> Ticket<C, M> {
    /// Makes sure that `field` has the collection that was opened, and returns the number of its level.
    #[inline(never)]
    fn fetch(&mut self, field: &mut Tracked<C, M>, round: &mut Round) -> Option<usize> {
        let home = self.home.as_ref()?;
        if let Some(level) = field.innermost_level_if(home) {
            return Some(level);
        }
        // Whatever took its place has no journal here, and may have given out elements unseen.
        if M::Opening::reaches_poison(&mut Vec::new()) {
            round.fail(POISON_FIELD);
        }
        let arrival = home.take();
        let is_missing = arrival.is_none();
        let is_open = field
            .journal
            .as_ref()
            .is_some_and(|journal| journal.is_needed());
        // Even with nothing to put in its place, the newcomer has to go: another field may be missing it.
        let empty = || catch(|| Tracked::wrap(field.emptied())).ok();
        let wanted_gone = is_open || field.count() > 0;
        if let Some(replacement) = arrival.or_else(|| wanted_gone.then(empty)?) {
            let newcomer = mem::replace(field, replacement);
            round.has_progressed = true;
            if !is_open {
                self.discards
                    .get_or_insert_default()
                    .collections
                    .push(newcomer);
            }
        }
        if is_missing {
            self.miss(round);
        }
        field.innermost_level_if(self.home.as_ref()?)
    }

    #[cold]
    fn miss(&mut self, round: &mut Round) {
        if !round.is_last {
            round.missing += 1;
            return;
        }
        self.home = None;
        let (collection, field) = (type_name::<C>(), round.field);
        let place = if field.is_empty() {
            String::new()
        } else {
            format!(" in the field `{field}`")
        };
        round.fail(format!(
            "the tracked `{collection}`{place} was moved out, and is still alive elsewhere; \
             move out a `clone` of it instead"
        ));
    }

    #[inline(never)]
    fn keep_or_drop_discards(&mut self, round: &mut Round) {
        if round.drops_discards && self.discards.is_some() {
            round.drop_early(self.discards.take());
        }
        round.has_discards |= self.discards.is_some();
    }

    /// The commit of any collection but one that was only opened.
    #[inline(never)]
    fn commit_written(
        mut ticket: Option<&mut Self>,
        field: &mut Tracked<C, M>,
        commit: &mut Commit,
    ) {
        if let Some(Self { home, .. }) = &mut ticket
            && home
                .as_ref()
                .and_then(|home| field.innermost_level_if(home))
                == Some(0)
            && let Some(journal) = &mut field.journal
        {
            journal.spare_home = home.take();
            return field.close(commit);
        }
        // It has moved, or it has an earlier opening that goes on.
        if let Some(ticket) = ticket
            && let Some(arrival) = ticket.home.take().and_then(|home| home.take())
        {
            commit.catch(|| drop(arrival));
        }
        if field
            .journal
            .as_ref()
            .is_some_and(|journal| journal.is_needed())
        {
            commit.needs_another_pass = true;
        } else {
            field.close(commit);
        }
    }
}

impl<C: Elements, M: Mode<C>> Opening<Tracked<C, M>> for Ticket<C, M> {
    const IS_TRACKED: bool = true;
    /// A commit that reaches it leaves it with nothing, and any other end drops the log anyway.
    const OWNS: bool = false;
    const HAS_COLLECTIONS: bool = true;
    /// It does not ask the element, whose type may be the one that is asking.
    const HAS_CHECKS: bool = M::IS_DEEP;

    #[inline]
    fn open(collection: &mut Tracked<C, M>) -> Self {
        let (home, discards) = (Some(collection.begin_level()), None);
        Self { home, discards }
    }

    fn restore(&mut self, field: &mut Tracked<C, M>, round: &mut Round) {
        let failures = round.failures;
        if let Some(level) = self.fetch(field, round)
            && field.undo_level(level, &mut self.discards, round)
        {
            field.end_undone_level(self.home.take(), round);
        }
        // An earlier opening may be another lock's or transaction's, which would not hear of the failure.
        if round.failures > failures
            && let Some(journal) = &field.journal
        {
            journal.tear();
        }
        self.keep_or_drop_discards(round);
    }

    #[inline]
    fn commit(mut ticket: Option<&mut Self>, field: &mut Tracked<C, M>, commit: &mut Commit) {
        if let Some(Self { home, .. }) = &mut ticket
            && let Some(journal) = &mut field.journal
            && journal.is_unwritten_level_of(home.as_ref())
        {
            journal.spare_home = home.take();
            return mem::swap(&mut field.journal, &mut field.idle);
        }
        Self::commit_written(ticket, field, commit);
    }

    fn check(ticket: Option<&Self>, field: &Tracked<C, M>) -> Verdict {
        refuse_if(ticket.is_some_and(Self::is_torn))?;
        if const { M::IS_DEEP } {
            let is_ours = |level: &Level<C, M>| {
                ticket
                    .and_then(|ticket| ticket.home.as_ref())
                    .is_some_and(|home| level.belongs_to(home))
            };
            let level = (field.journal.as_ref())
                .and_then(|journal| journal.levels.iter().rposition(is_ours));
            return deep::check(field, level);
        }
        Ok(())
    }

    #[inline]
    fn is_torn(&self) -> bool {
        self.home
            .as_ref()
            .is_some_and(|home| home.is_torn.load(Relaxed))
    }

    #[inline]
    fn may_refuse(&self) -> bool {
        M::Opening::HAS_CHECKS || M::Opening::HAS_COLLECTIONS || self.is_torn()
    }

    fn hand_over(original: &mut Tracked<C, M>, clone: &mut Tracked<C, M>) {
        if original.journal.is_some() {
            deep::hand_over::<C, M>(original.parts().0, clone.parts().0);
            clone.idle = None;
            mem::swap(&mut original.journal, &mut clone.journal);
        }
    }

    fn count(collection: &Tracked<C, M>, enough: usize) -> usize {
        deep::count::<C, M>(collection, enough)
    }

    fn reaches_poison(seen: &mut TypesSeen) -> bool {
        if !M::IS_DEEP || seen.contains(&type_name::<C>()) {
            return false;
        }
        seen.push(type_name::<C>());
        M::Opening::reaches_poison(seen)
    }
}
