//! One thread's guards. Only that thread writes its record, and any can read it.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};

use parking_lot::Mutex;

use super::entry::{Access, Entry, LockId, Place, Which};
use super::slot::{EntrySlot, Seen};

const SLOTS: usize = 16;
const ALL_SLOTS: u32 = (1 << SLOTS) - 1;
// The bits of `Record::used`, above one for each slot. Each takes the thread off the fast paths.
const OVERFLOWS: u32 = 1 << SLOTS;
const WATCHING: u32 = OVERFLOWS << 1;
const EXITING: u32 = WATCHING << 1;
const UNCLAIMED: u32 = EXITING << 1;

// Each is written at every lock, so two must not share a cache line.
#[repr(C, align(128))]
pub(super) struct Record {
    /// Zero if the thread holds nothing, and one if it has only the first slot.
    used: AtomicU32,
    slots: [EntrySlot; SLOTS],
    /// The lock of [`watch`](Self::watch), while `WATCHING` is set.
    watched: AtomicU64,
    overflow: Mutex<Overflow>,
}

/// The entries that found no slot.
struct Overflow {
    turn: u32,
    by_lock: BTreeMap<u64, Vec<Seen>>,
}

impl Seen {
    /// The place of an entry in the overflow. Those of the slots come before.
    fn place_in_overflow(&self) -> Place {
        Place::nth(SLOTS as u64 + u64::from(self.turn))
    }

    fn is(&self, which: Which) -> bool {
        which.is(self.entry.access as u64, self.place_in_overflow())
    }
}

/// The record of every thread that has none of its own. It stays empty.
pub(super) static NO_RECORD: Record = Record::with(UNCLAIMED);

// For the thread that owns it.
impl Record {
    #[inline]
    pub(super) fn is_idle(&self) -> bool {
        self.used.load(Relaxed) == 0
    }

    #[inline]
    pub(super) fn holds_nothing(&self) -> bool {
        self.used.load(Relaxed) & (ALL_SLOTS | OVERFLOWS) == 0
    }

    pub(super) fn is_unclaimed(&self) -> bool {
        self.used.load(Relaxed) == UNCLAIMED
    }

    /// Whether its thread has begun to exit, and has no more use for it.
    pub(super) fn is_finished(&self) -> bool {
        self.used.load(Relaxed) == EXITING
    }

    pub(super) fn set_exiting(&self, is_exiting: bool) {
        self.set(EXITING, is_exiting);
    }

    /// Adds an entry to a record that [is idle](Self::is_idle).
    #[inline]
    pub(super) fn add_first(&self, lock: &LockId, entry: Entry) -> Place {
        self.slots[0].fill(lock.get(), entry);
        self.used.store(1, Relaxed);
        Place::nth(0)
    }

    /// Adds an entry if there is a free slot and no flag is set.
    #[inline]
    pub(super) fn add_if_ordinary(&self, lock: u64, entry: Entry) -> Option<Place> {
        let used = self.used.load(Relaxed);
        (used < ALL_SLOTS).then(|| self.add_to_slot(used, lock, entry))?
    }

    #[inline]
    fn add_to_slot(&self, used: u32, lock: u64, entry: Entry) -> Option<Place> {
        let free = used.trailing_ones();
        self.slots.get(free as usize)?.fill(lock, entry);
        self.used.store(used | 1 << free, Release);
        Some(Place::nth(free.into()))
    }

    pub(super) fn add(&self, lock: u64, entry: Entry) -> Place {
        self.notice(lock, entry);
        self.add_to_slot(self.used.load(Relaxed), lock, entry)
            .unwrap_or_else(|| {
                let mut overflow = self.overflow.lock();
                overflow.turn = overflow.turn.wrapping_add(1);
                let seen = Seen {
                    lock,
                    turn: overflow.turn,
                    entry,
                };
                overflow.by_lock.entry(lock).or_default().push(seen);
                self.set(OVERFLOWS, true);
                seen.place_in_overflow()
            })
    }

    /// Removes the thread's entry if it has only one, in the first slot, and says whether it had.
    #[inline(always)]
    pub(super) fn remove_if_alone(&self) -> bool {
        let is_alone = self.used.load(Relaxed) == 1;
        if is_alone {
            self.slots[0].clear();
            self.used.store(0, Relaxed);
        }
        is_alone
    }

    /// Likewise if it is in the highest slot that is used, and no flag is set. Most guards are dropped
    /// newest first.
    #[inline]
    pub(super) fn remove_if_newest(&self, lock: u64, which: Which) -> bool {
        let used = self.used.load(Relaxed);
        let highest = (used | 1).ilog2() as usize;
        let is_there = highest < SLOTS && self.slot_has(highest, lock, which);
        if is_there {
            self.slots[highest].clear();
            self.used.store(used ^ 1 << highest, Release);
        }
        is_there
    }

    pub(super) fn remove(&self, lock: u64, which: Which) {
        let Some(nth) = self.slot_of(lock, which) else {
            return self.remove_from_overflow(lock, which);
        };
        self.slots[nth].clear();
        self.set(1 << nth, false);
    }

    /// Puts `entry` in the place of the [sole](Which::Sole) one, so that the lock is never missing.
    pub(super) fn change(&self, lock: u64, entry: Entry) -> Place {
        self.notice(lock, entry);
        if let Some(nth) = self.slot_of(lock, Which::Sole) {
            self.slots[nth].fill(lock, entry);
            return Place::nth(nth as u64);
        }
        let mut overflow = self.overflow.lock();
        let mut all = overflow.by_lock.get_mut(&lock).into_iter().flatten();
        // There is none only if a coroutine has carried the guard here from another thread.
        all.find(|seen| seen.is(Which::Sole))
            .map_or(Place::nth(u64::MAX), |seen| {
                seen.entry = entry;
                seen.place_in_overflow()
            })
    }

    /// Begins to watch whether the thread takes `lock` to write. That ends any earlier watch.
    pub(super) fn watch(&self, lock: u64) {
        self.watched.store(lock, Relaxed);
        self.set(WATCHING, true);
    }

    /// Says whether the thread may have written `lock` since the watch began.
    pub(super) fn end_watch(&self, lock: u64) -> bool {
        let is_unwritten = self.is_watching(lock);
        self.set(WATCHING, false);
        !is_unwritten
    }

    fn is_watching(&self, lock: u64) -> bool {
        self.used.load(Relaxed) & WATCHING != 0 && self.watched.load(Relaxed) == lock
    }

    fn notice(&self, lock: u64, entry: Entry) {
        if entry.access == Access::Write && self.is_watching(lock) {
            self.watched.store(0, Relaxed);
        }
    }

    fn slot_of(&self, lock: u64, which: Which) -> Option<usize> {
        (self.used_slots()).find(|&nth| self.slot_has(nth, lock, which))
    }

    #[inline]
    fn slot_has(&self, nth: usize, lock: u64, which: Which) -> bool {
        which.is(self.slots[nth].access_to(lock), Place::nth(nth as u64))
    }

    #[cold]
    fn remove_from_overflow(&self, lock: u64, which: Which) {
        let by_lock = &mut self.overflow.lock().by_lock;
        let Some(entries) = by_lock.get_mut(&lock) else {
            return;
        };
        let position = entries.iter().rposition(|seen| seen.is(which));
        position.map(|position| entries.swap_remove(position));
        if entries.is_empty() {
            by_lock.remove(&lock);
        }
        if by_lock.is_empty() {
            // An emptied map keeps its root.
            *by_lock = BTreeMap::new();
            self.set(OVERFLOWS, false);
        }
    }

    fn set(&self, bit: u32, is_set: bool) {
        let others = self.used.load(Relaxed) & !bit;
        (self.used).store(if is_set { others | bit } else { others }, Release);
    }
}

// For any thread.
impl Record {
    pub(super) const fn new() -> Self {
        Self::with(0)
    }

    const fn with(used: u32) -> Self {
        Self {
            used: AtomicU32::new(used),
            slots: [const { EntrySlot::new() }; SLOTS],
            watched: AtomicU64::new(0),
            overflow: Mutex::new(Overflow {
                turn: 0,
                by_lock: BTreeMap::new(),
            }),
        }
    }

    /// The first entry for `lock` that `is_wanted`. It may miss one that is being changed.
    pub(super) fn find(
        &self,
        lock: u64,
        mut is_wanted: impl FnMut(Entry) -> bool,
    ) -> Option<Entry> {
        let mut pick =
            |seen: Seen| (seen.lock == lock && is_wanted(seen.entry)).then_some(seen.entry);
        let in_slot = (self.used_slots()).find_map(|nth| pick(self.slots[nth].read()?));
        in_slot.or_else(|| {
            let overflow = self.overflows().then(|| self.overflow.lock())?;
            overflow.by_lock.get(&lock)?.iter().copied().find_map(pick)
        })
    }

    /// Every entry, with the number of its place. All of the overflow is one place.
    pub(super) fn entries(&self) -> Vec<(usize, Seen)> {
        let in_slots = (self.used_slots()).filter_map(|nth| Some((nth, self.slots[nth].read()?)));
        let mut entries = Vec::from_iter(in_slots);
        if self.overflows() {
            let overflow = self.overflow.lock();
            entries.extend((overflow.by_lock.values().flatten()).map(|&seen| (SLOTS, seen)));
        }
        entries
    }

    /// Differs between two calls if a slot was filled or emptied in between.
    pub(super) fn version(&self) -> (u32, u32) {
        let turns = self
            .slots
            .iter()
            .map(EntrySlot::turn)
            .fold(0, u32::wrapping_add);
        (turns, self.used.load(Acquire))
    }

    fn used_slots(&self) -> impl Iterator<Item = usize> {
        let mut used = self.used.load(Acquire) & ALL_SLOTS;
        std::iter::from_fn(move || {
            let nth = used.checked_ilog2()?;
            used ^= 1 << nth;
            Some(nth as usize)
        })
    }

    fn overflows(&self) -> bool {
        self.used.load(Relaxed) & OVERFLOWS != 0
    }
}
