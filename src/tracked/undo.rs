//! Taking back the records of one level, newest first.
//!
//! The undo of a deep collection recurses through here, so whatever does not recurse is in a function of its own,
//! to keep the stack frames small.

use std::mem;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::collection::{Elements, Mode, Record};
use super::journal::{Home, Journal};
use super::opening::Opening;
use super::saved_keys::KeySet;
use super::ticket::{Discards, POISON_FIELD, TORN};
use super::wrapper::Tracked;
use crate::report::{catch, contain};
use crate::rollback::{Commit, Round};

const OUT_OF_STEP: &str = "a tracked collection is not as its records left it: an iterator was leaked, \
    or a key's `Hash`, `Eq` or `Ord` changed";

/// Each record is compared with each waiting element, so a round normally ends at this many.
const MOST_WAITING: usize = 8;

/// The undo of one level, in one round.
struct Undoing<'a, C: Elements, M: Mode<C>> {
    collection: &'a mut C,
    journal: &'a mut Journal<C, M>,
    discards: &'a mut Option<Box<Discards<C, M>>>,
    round: &'a mut Round,
    /// The openings of elements that miss a collection, newest first. Each follows its element back through the
    /// changes before it, and then returns to the journal for the next round.
    waiting: Vec<(C::Key, M::Opening)>,
}

impl<C: Elements, M: Mode<C>> Tracked<C, M> {
    /// Undoes level number `nth`, and says whether that is complete.
    pub(super) fn undo_level(
        &mut self,
        nth: usize,
        discards: &mut Option<Box<Discards<C, M>>>,
        round: &mut Round,
    ) -> bool {
        let (collection, Some(journal)) = self.parts() else {
            return true;
        };
        let waiting = Vec::new();
        let mut undoing = Undoing {
            collection,
            journal,
            discards,
            round,
            waiting,
        };
        let start = undoing.begin(nth);
        while undoing.journal.records.len() > start
            && (undoing.waiting.len() < MOST_WAITING || undoing.round.is_thorough)
        {
            if const { M::IS_DEEP }
                && matches!(undoing.journal.records.last(), Some(Record::Opened(..)))
            {
                undoing.restore_element(start);
            } else {
                undoing.undo_changes(start);
            }
        }
        undoing.end()
    }

    /// Removes the innermost level, which has no records left.
    #[inline(never)]
    pub(super) fn end_undone_level(&mut self, home: Option<Arc<Home<C, M>>>, round: &mut Round) {
        round.has_progressed = true;
        let (collection, Some(journal)) = self.parts() else {
            return;
        };
        if home.as_ref().is_some_and(|home| home.is_torn.load(Relaxed)) {
            round.fail(TORN);
        } else if collection.count() != journal.level().len {
            round.fail(OUT_OF_STEP);
        } else if journal.levels.len() == 1 {
            journal.spare_home = home;
        }
        if journal.levels.len() > 1 {
            contain(|| drop(journal.levels.pop()));
        } else {
            self.close(&mut Commit::default());
        }
    }
}

impl<C: Elements, M: Mode<C>> Undoing<'_, C, M> {
    /// Makes level number `nth` the innermost, and puts back its whole clone. Returns its first record.
    #[inline(never)]
    fn begin(&mut self, nth: usize) -> usize {
        while self.journal.levels.len() > nth + 1
            && let Some(ended) = self.journal.levels.pop()
        {
            self.journal.level().absorb(&ended);
            contain(|| drop(ended));
        }
        let level = self.journal.level();
        let (start, mut has_lent) = (level.start, level.has_lent_unopened);
        if mem::take(&mut level.has_whole) {
            let is_whole = |record: &Record<C, _>| matches!(record, Record::Whole(_));
            let first = self.journal.records[start..].iter().position(is_whole);
            let end = first.map_or(self.journal.records.len(), |first| start + first);
            if let Some(Record::Whole(whole)) = self.journal.records.get_mut(end) {
                mem::swap(self.collection, whole);
            }
            has_lent |= self.journal.records[end..]
                .iter()
                .any(|record| matches!(record, Record::Opened(..)));
            self.discard_from(end);
        }
        if has_lent && M::Opening::reaches_poison(&mut Vec::new()) {
            self.round.fail(POISON_FIELD);
        }
        start
    }

    fn discard_from(&mut self, first: usize) {
        if const { C::DROPS } {
            let discards = &mut self.discards.get_or_insert_default().records;
            discards.extend(self.journal.records.drain(first..));
        }
        self.journal.records.truncate(first);
    }

    /// Undoes records as far as one that opened an element.
    #[inline(never)]
    fn undo_changes(&mut self, start: usize) {
        self.round.has_progressed = true;
        let undone = catch(|| {
            let is_change = |record: &mut Record<C, _>| matches!(record, Record::Changed(_));
            while self.journal.records.len() > start
                && let Some(Record::Changed(change)) = self.journal.records.pop_if(is_change)
            {
                if const { M::IS_DEEP } {
                    // An element that this change brought in is discarded as it is.
                    self.stop_waiting_unless(&mut |collection, key| {
                        collection.follow_back(&change, key)
                    });
                }
                let discard = &mut |change| {
                    if const { C::DROPS } {
                        self.discards
                            .get_or_insert_default()
                            .records
                            .push(Record::Changed(change));
                    }
                };
                if !self.collection.undo(change, discard) {
                    return false;
                }
            }
            true
        });
        match undone {
            Ok(true) => {}
            Ok(false) => self.give_up(start, OUT_OF_STEP.to_owned()),
            Err(panic) => self.give_up(start, format!("the rollback {panic}")),
        }
    }

    #[cold]
    fn give_up(&mut self, start: usize, reason: String) {
        self.round.fail(reason);
        self.discard_from(start);
        if const { M::IS_DEEP } {
            self.stop_waiting_unless(&mut |_, _| false);
        }
    }

    fn stop_waiting_unless(&mut self, goes_on: &mut dyn FnMut(&C, &mut C::Key) -> bool) {
        for (key, opening) in self
            .waiting
            .extract_if(.., |(key, _)| !goes_on(self.collection, key))
        {
            self.round.has_progressed = true;
            self.discards
                .get_or_insert_default()
                .records
                .push(Record::Opened(key, opening));
        }
    }

    /// Undoes the last record, which opened an element.
    fn restore_element(&mut self, start: usize) {
        let Some(Record::Opened(key, opening)) = self.journal.records.last_mut() else {
            return;
        };
        let Some(element) = find(self.collection, key) else {
            return self.give_up(start, OUT_OF_STEP.to_owned());
        };
        let (field, missing) = (self.round.field, self.round.missing);
        let had_discards = mem::take(&mut self.round.has_discards);
        opening.restore(element, self.round);
        self.put_away_opening(start, self.round.missing > missing);
        (self.round.field, self.round.has_discards) = (field, had_discards);
    }

    #[inline(never)]
    fn put_away_opening(&mut self, start: usize, is_waiting: bool) {
        let Some(Record::Opened(key, opening)) = self.journal.records.pop() else {
            return;
        };
        if M::Opening::POISONS {
            self.round.fail(POISON_FIELD);
        }
        // This opening restores all of the element, so a later one of it has nothing more to do.
        let others = &mut |_: &C, other: &mut C::Key| !C::Keys::same(other, &key);
        if !self.waiting.is_empty()
            && let Err(panic) = catch(|| self.stop_waiting_unless(others))
        {
            self.give_up(start, format!("the rollback {panic}"));
        }
        if is_waiting {
            return self.waiting.push((key, opening));
        }
        self.round.has_progressed = true;
        if self.round.has_discards || mem::needs_drop::<C::Key>() {
            self.discards
                .get_or_insert_default()
                .records
                .push(Record::Opened(key, opening));
        }
    }

    #[inline(never)]
    fn end(&mut self) -> bool {
        let is_complete = self.waiting.is_empty();
        while const { M::IS_DEEP }
            && let Some((key, opening)) = self.waiting.pop()
        {
            self.journal.records.push(Record::Opened(key, opening));
        }
        is_complete
    }
}

#[inline(never)]
fn find<'a, C: Elements>(collection: &'a mut C, key: &C::Key) -> Option<&'a mut C::Element> {
    catch(|| collection.element_mut(key)).ok()?
}
