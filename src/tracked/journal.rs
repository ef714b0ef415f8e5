//! The journal: a list of records that say how to take back each change to one collection.
//!
//! Each opening of the collection has a *level*: the records from some position on. A transaction and each of
//! its savepoints has one. When a savepoint succeeds, nobody tells the journal. It sees at its next write that
//! the level's [`Home`] is gone, and joins that level to the one before.

use std::mem;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::collection::{Collection, Mode, Record};
use super::opening::Opening;
use super::saved_keys::SavedKeys;
use super::wrapper::Tracked;
use crate::report::repeat_despite_panics;

/// A level may have records of this size, however small the collection, and the journal keeps this much room.
pub(super) const SMALL_BYTES: usize = 32 * 1024;

pub(super) struct Journal<C: Collection, M: Mode<C>> {
    pub(super) records: Records<C, M>,
    /// Oldest first, and never empty.
    pub(super) levels: Vec<Level<C, M>>,
    /// At how many `levels` to look for ended ones that are not the last.
    pub(super) sweep_at: usize,
    /// While the journal is idle, the home of its one level, for the next opening.
    pub(super) spare_home: Option<Arc<Home<C, M>>>,
    pub(super) calls: Calls<C, M>,
}

/// The code that needs `Clone`, `Hash` or `Ord`. Opening has those bounds, and leaves this for the methods.
pub(super) struct Calls<C: Collection, M: Mode<C>> {
    pub(super) clone_key: fn(&C::Key) -> C::Key,
    pub(super) clone_element: fn(&mut C::Element) -> C::Element,
    pub(super) clone_all: fn(&mut C) -> C,
    pub(super) is_saved: fn(&mut Journal<C, M>, &C::Key) -> bool,
    /// Comes before a write for which there is no room. Says whether to record it.
    pub(super) prepare: fn(&mut Tracked<C, M>, bool) -> bool,
}

pub(super) struct Level<C: Collection, M: Mode<C>> {
    /// The opening owns it, so it is gone once that has ended.
    pub(super) home: Weak<Home<C, M>>,
    /// Its first record.
    pub(super) start: usize,
    /// The collection's length at the opening.
    pub(super) len: usize,
    /// How many elements its records hold in bulk.
    pub(super) bulk: usize,
    /// How many records and bulk elements it may have, before that is compared with the collection again.
    pub(super) allowance: usize,
    /// The number of records at which a write has to `prepare`.
    pub(super) limit: usize,
    pub(super) has_whole: bool,
    /// Whether an element was given out as `&mut` after the whole clone, and so was not opened.
    pub(super) has_lent_unopened: bool,
    pub(super) saved: SavedKeys<C>,
}

/// Where a collection goes if it is dropped while it is open, so that a rollback can put it back.
pub(super) struct Home<C: Collection, M: Mode<C>> {
    arrival: Mutex<Option<Tracked<C, M>>>,
    /// Whether the collection, or one of its elements, has a change that no record can take back.
    pub(super) is_torn: AtomicBool,
}

default_by_fields! { Home<C: Collection, M: Mode<C>> { arrival, is_torn } }

impl<C: Collection, M: Mode<C>> Home<C, M> {
    pub(super) fn receive(&self, collection: Tracked<C, M>) {
        *self.arrival.lock().unwrap_or_else(PoisonError::into_inner) = Some(collection);
    }

    pub(super) fn take(&self) -> Option<Tracked<C, M>> {
        self.arrival
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take()
    }
}

impl<C: Collection, M: Mode<C>> Level<C, M> {
    pub(super) const LEAST_ALLOWANCE: usize =
        SMALL_BYTES / (size_of::<Record<C, M::Opening>>() + 1) + 16;

    pub(super) fn new(home: &Arc<Home<C, M>>, start: usize, len: usize) -> Self {
        Self {
            home: Arc::downgrade(home),
            start,
            len,
            bulk: 0,
            allowance: Self::LEAST_ALLOWANCE,
            limit: start + Self::LEAST_ALLOWANCE,
            has_whole: false,
            has_lent_unopened: false,
            saved: SavedKeys::from(start),
        }
    }

    #[inline]
    pub(super) fn is_live(&self) -> bool {
        self.home.strong_count() > 0
    }

    #[inline]
    pub(super) fn belongs_to(&self, home: &Arc<Home<C, M>>) -> bool {
        std::ptr::eq(self.home.as_ptr(), Arc::as_ptr(home))
    }

    /// Takes over the level after it.
    pub(super) fn absorb(&mut self, later: &Self) {
        self.bulk += later.bulk;
        self.has_whole |= later.has_whole;
        self.has_lent_unopened |= later.has_lent_unopened;
        self.limit = 0;
    }
}

impl<C: Collection, M: Mode<C>> Journal<C, M> {
    /// Whether another clone of an element costs less than looking for an earlier one.
    pub(super) const IS_CHEAP: bool =
        !M::IS_DEEP && !mem::needs_drop::<C::Element>() && size_of::<C::Element>() <= 128;

    #[inline]
    pub(super) fn level(&mut self) -> &mut Level<C, M> {
        self.levels.last_mut().expect("there is always a level")
    }

    #[inline]
    pub(super) fn has_room(&self) -> bool {
        (self.levels.last())
            .is_some_and(|level| self.records.len() < level.limit && level.is_live())
    }

    /// Whether it is just as `home`'s opening made it, with no other level.
    #[inline]
    pub(super) fn is_unwritten_level_of(&self, home: Option<&Arc<Home<C, M>>>) -> bool {
        matches!((&self.levels[..], home), ([level], Some(home)) if level.belongs_to(home) && self.records.is_empty())
    }

    pub(super) fn is_needed(&self) -> bool {
        self.levels.iter().any(Level::is_live)
    }

    pub(super) fn innermost_home(&self) -> Option<Arc<Home<C, M>>> {
        self.levels
            .iter()
            .rev()
            .find_map(|level| level.home.upgrade())
    }

    /// Whether the innermost level has any record.
    #[inline]
    pub(super) fn has_records(&self) -> bool {
        (self.levels.last()).is_some_and(|level| self.records.len() > level.start)
    }

    /// The last change, if it is in the innermost level.
    #[inline]
    pub(super) fn last_change(&self) -> Option<&C::Change> {
        match self.records.last()? {
            Record::Changed(change) if self.has_records() => Some(change),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn push(&mut self, change: C::Change) {
        self.records.push(Record::Changed(change));
    }

    /// Adds a change that holds `count` elements.
    pub(super) fn push_bulk(&mut self, change: C::Change, count: usize) {
        self.push(change);
        let level = self.level();
        level.bulk += count.max(1);
        level.limit = 0;
    }

    #[inline]
    pub(super) fn clone_key(&self, key: &C::Key) -> C::Key {
        (self.calls.clone_key)(key)
    }

    /// A clone for a record. It takes over the journals inside `element`, since it is what a rollback puts back.
    #[inline]
    pub(super) fn clone_element(&self, element: &mut C::Element) -> C::Element {
        (self.calls.clone_element)(element)
    }

    /// The same, for the whole collection.
    pub(super) fn clone_all(&self, collection: &mut C) -> C {
        (self.calls.clone_all)(collection)
    }

    /// Whether the element under `key` can be given out as `&mut` with no further record.
    #[inline]
    pub(super) fn is_saved(&mut self, key: &C::Key) -> bool {
        !Self::IS_CHEAP && (self.calls.is_saved)(self, key)
    }

    /// The clone of `key` that `save` needs, unless its element is saved already.
    #[inline]
    pub(super) fn key_to_save(&mut self, key: &C::Key) -> Option<C::Key> {
        (!self.is_saved(key)).then(|| self.clone_key(key))
    }

    /// Prepares for a `&mut` to an element.
    #[inline]
    pub(super) fn save(&mut self, key: C::Key, element: &mut C::Element) {
        let record = if const { M::IS_DEEP } {
            Record::Opened(key, M::Opening::open(element))
        } else {
            Record::Changed(C::overwritten(key, self.clone_element(element)))
        };
        self.records.push(record);
    }

    /// Saves a clone of everything, after which the innermost level records no more.
    #[cold]
    pub(super) fn save_whole(&mut self, collection: &mut C, lends: bool) {
        let clone = self.clone_all(collection);
        self.push_whole(clone, lends);
    }

    pub(super) fn push_whole(&mut self, whole: C, lends: bool) {
        self.records.push(Record::Whole(Box::new(whole)));
        let level = self.level();
        (level.has_whole, level.has_lent_unopened, level.limit) = (true, lends, 0);
    }

    /// Notes that the collection cannot be restored. Each opening then refuses its commit, and poisons.
    #[cold]
    pub(super) fn tear(&self) {
        for home in self.levels.iter().filter_map(|level| level.home.upgrade()) {
            home.is_torn.store(true, Relaxed);
        }
    }
}

/// A list that drops its records one at a time, so that two destructors that panic do not abort the process.
pub(super) struct Records<C: Collection, M: Mode<C>>(pub(super) Vec<Record<C, M::Opening>>);

default_by_fields! { Records<C: Collection, M: Mode<C>> { 0 } }

impl<C: Collection, M: Mode<C>> Records<C, M> {
    /// Whether dropping a record may run a destructor of the user's.
    pub(super) const RUN_DESTRUCTORS: bool =
        mem::needs_drop::<C::Key>() || mem::needs_drop::<C::Element>();

    /// Drops them all, oldest first. The first panic goes on at the end.
    pub(super) fn drop_all(&mut self) {
        if const { Self::RUN_DESTRUCTORS } {
            let mut records = self.0.drain(..);
            repeat_despite_panics(&mut || {
                records.by_ref().for_each(drop);
                false
            });
        } else {
            self.0.clear();
        }
    }
}

impl<C: Collection, M: Mode<C>> Drop for Records<C, M> {
    fn drop(&mut self) {
        self.drop_all();
    }
}

impl<C: Collection, M: Mode<C>> Deref for Records<C, M> {
    type Target = Vec<Record<C, M::Opening>>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<C: Collection, M: Mode<C>> DerefMut for Records<C, M> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
