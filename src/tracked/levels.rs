//! Beginning, joining and closing the levels of a journal, and keeping it in proportion to its collection.

use std::mem;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::collection::{Effect, Elements, Mode, Record};
use super::journal::{Calls, Home, Journal, Level, Records, SMALL_BYTES};
use super::opening::Opening;
use super::saved_keys::{KeySet, effect};
use super::wrapper::Tracked;
use crate::report::{catch, contain};
use crate::rollback::Commit;

impl<C: Elements, M: Mode<C>> Tracked<C, M> {
    /// Begins a level. It lasts as long as the home that this returns.
    #[inline]
    pub(super) fn begin_level(&mut self) -> Arc<Home<C, M>> {
        let len = self.count();
        if let Some(idle) = &mut self.idle
            && let Some(home) = idle.spare_home.take()
        {
            idle.level().len = len;
            // A commit does not see a torn collection in an element that has moved.
            home.is_torn.store(false, Relaxed);
            mem::swap(&mut self.journal, &mut self.idle);
            return home;
        }
        self.begin_level_slowly()
    }

    #[inline(never)]
    fn begin_level_slowly(&mut self) -> Arc<Home<C, M>> {
        // The enclosing level gets its whole clone now, if it is due, where this level's failure cannot lose it.
        if self.journal.is_some() {
            self.prepare(false);
        }
        if let (contents, Some(journal)) = self.parts() {
            journal.sweep(contents);
        }
        let (home, len) = (Arc::default(), self.count());
        self.idle = None;
        let journal = self.journal.get_or_insert_with(Journal::boxed);
        journal
            .levels
            .push(Level::new(&home, journal.records.len(), len));
        home
    }

    /// See [`Calls::prepare`]. The write `lends` if it gives out `&mut` to elements.
    #[inline(never)]
    fn prepare(&mut self, lends: bool) -> bool {
        let (contents, Some(journal)) = self.parts() else {
            return false;
        };
        let Some(live) = journal.levels.iter().rposition(Level::is_live) else {
            // Its transaction ended while it was out of reach. A destructor's panic has nobody to go to.
            self.close(&mut Commit::default());
            self.idle = None;
            return false;
        };
        journal.join_levels_from(live + 1);
        let end = journal.records.len();
        let level = journal.level();
        if !level.has_whole && !level.outgrows(contents, end) {
            level.limit = level.start + level.allowance - level.bulk;
            return true;
        }
        if !level.has_whole {
            journal.save_whole(contents, false);
        }
        journal.level().has_lent_unopened |= lends;
        false
    }

    /// Drops all that was saved, once no opening needs it. The journal becomes the idle one.
    #[inline(never)]
    pub(super) fn close(&mut self, commit: &mut Commit) {
        let (contents, Some(journal)) = self.parts() else {
            return;
        };
        if const { M::Opening::HAS_COLLECTIONS } {
            journal.close_elements(contents, commit);
        }
        journal.clear(commit);
        self.idle = self.journal.take();
    }
}

impl<C: Elements, M: Mode<C>> Level<C, M> {
    /// Whether its records, which go up to `end`, are more than twice the size of the collection.
    fn outgrows(&mut self, collection: &C, end: usize) -> bool {
        let used = end - self.start + self.bulk;
        if used >= self.allowance {
            let size = super::deep::count::<C, M>(collection, used).max(self.len);
            self.allowance = Self::LEAST_ALLOWANCE + 2 * size;
        }
        used >= self.allowance
    }
}

impl<C: Elements, M: Mode<C>> Journal<C, M> {
    fn boxed() -> Box<Self> {
        Box::new(Self {
            records: Records::default(),
            levels: Vec::with_capacity(1),
            sweep_at: 4,
            spare_home: None,
            calls: Calls {
                clone_key: C::Key::clone,
                clone_element: |element| {
                    let mut clone = element.clone();
                    M::Opening::hand_over(element, &mut clone);
                    clone
                },
                clone_all: |collection| {
                    let mut clone = collection.clone();
                    super::deep::hand_over::<C, M>(collection, &mut clone);
                    clone
                },
                is_saved: |journal, key| !Self::IS_CHEAP && journal.has_saved(key),
                prepare: Tracked::prepare,
            },
        })
    }

    fn has_saved(&mut self, key: &C::Key) -> bool {
        let level = self.levels.last_mut();
        level.is_some_and(|level| level.saved.has(&self.records, key, M::IS_DEEP))
    }

    /// Makes it as new, with one level.
    #[inline]
    pub(super) fn clear(&mut self, commit: &mut Commit) {
        let level = &self.levels[0];
        let owns_boxes = self.levels.len() > 1 || level.bulk > 0 || level.has_whole;
        if self.levels.len() > 1 || level.saved.end > 0 {
            self.clear_levels(commit);
        }
        if const { Records::<C, M>::RUN_DESTRUCTORS } {
            commit.catch(|| self.records.drop_all());
        } else if owns_boxes {
            self.records.clear();
        } else {
            // They own nothing, and dropping them would look at each to find that out.
            mem::forget(self.records.drain(..));
            self.records.clear();
        }
        if self.records.capacity() * size_of::<Record<C, M::Opening>>() > SMALL_BYTES {
            self.records.shrink_to_fit();
        }
        let level = &mut self.levels[0];
        (level.bulk, level.has_whole, level.has_lent_unopened) = (0, false, false);
        (level.allowance, level.limit) = (
            Level::<C, M>::LEAST_ALLOWANCE,
            Level::<C, M>::LEAST_ALLOWANCE,
        );
    }

    #[cold]
    fn clear_levels(&mut self, commit: &mut Commit) {
        while self.levels.len() > 1 {
            commit.catch(|| self.levels.pop().map(drop));
        }
        self.levels.shrink_to(4);
        self.sweep_at = 4;
        let saved = &mut self.levels[0].saved;
        let mut keys = mem::take(&mut saved.keys);
        saved.keys = commit
            .catch(|| (keys.forget_all(), keys).1)
            .unwrap_or_default();
        saved.end = 0;
    }

    /// Marks can end in any order, so a level may have ended while a later one goes on. Such levels are looked for
    /// only now and then, since there may be many levels.
    fn sweep(&mut self, collection: &mut C) {
        if self.levels.len() < self.sweep_at {
            return;
        }
        if let Some(ended) = self.levels.iter().position(|level| !level.is_live()) {
            self.join_levels_from(ended);
        }
        self.sweep_at = 2 * self.levels.len() + 2;
        // A whole clone can only be taken for the innermost level. It serves the others once that has joined them.
        let mut end = self.records.len();
        let levels = self.levels.iter_mut().rev();
        let mut since_whole = levels.take_while(|level| !level.has_whole);
        if since_whole.any(|level| level.outgrows(collection, mem::replace(&mut end, level.start)))
        {
            self.save_whole(collection, false);
        }
    }

    /// Joins each ended level, from number `first` on, to the live one before it, and drops the records that
    /// are then needless.
    fn join_levels_from(&mut self, first: usize) {
        let Some(start) = self.levels.get(first).map(|level| level.start) else {
            return;
        };
        let end = self.records.len();
        let (mut records, mut needless) = (
            self.records.split_off(start).into_iter(),
            Records::<C, M>::default(),
        );
        let mut levels = self.levels.split_off(first).into_iter().peekable();
        while let Some(mut level) = levels.next() {
            let count = levels.peek().map_or(end, |next| next.start) - level.start;
            let own = records.by_ref().take(count);
            if level.is_live() {
                let shift = level.start - self.records.len();
                (level.start, level.saved.end, level.limit) =
                    (level.start - shift, level.saved.end - shift, 0);
                self.levels.push(level);
                self.records.extend(own);
                continue;
            }
            for record in own {
                let list = if self.needs(&record) {
                    &mut self.records
                } else {
                    &mut needless
                };
                list.push(record);
            }
            self.levels
                .last_mut()
                .into_iter()
                .for_each(|parent| parent.absorb(&level));
            contain(|| drop(level));
        }
        contain(|| drop(needless));
    }

    /// Whether the innermost level needs a record of a later one.
    fn needs(&mut self, record: &Record<C, M::Opening>) -> bool {
        let Some(level) = self.levels.last_mut() else {
            return false;
        };
        if level.has_whole {
            level.has_lent_unopened |= matches!(record, Record::Opened(..));
            return false;
        }
        match effect(record, M::IS_DEEP) {
            Effect::Saves(key) if const { !Self::IS_CHEAP } => {
                !catch(|| self.has_saved(key)).unwrap_or(false)
            }
            _ => true,
        }
    }
}
