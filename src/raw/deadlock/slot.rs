//! The place of one entry in a record.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};

use crossbeam_utils::atomic::AtomicCell;

use super::entry::{ACCESSES, Access, Entry, Line};

/// One thread writes it, and the others read it as they would a seqlock.
pub(super) struct EntrySlot {
    /// Counts the entries that have been here.
    turn: AtomicU32,
    /// The lock's number plus the access, or zero.
    key: AtomicU64,
    at: AtomicCell<Option<Line>>,
}

/// An entry, as any thread sees it.
#[derive(Clone, Copy)]
pub(crate) struct Seen {
    pub(super) lock: u64,
    /// Tells it from the earlier and later entries in the same place.
    pub(super) turn: u32,
    pub(crate) entry: Entry,
}

impl EntrySlot {
    pub(super) const fn new() -> Self {
        Self {
            turn: AtomicU32::new(0),
            key: AtomicU64::new(0),
            at: AtomicCell::new(None),
        }
    }

    /// The slot must be empty, or have an entry for the same lock.
    #[inline]
    pub(super) fn fill(&self, lock: u64, entry: Entry) {
        (self.turn).store(self.turn.load(Relaxed).wrapping_add(1), Release);
        self.at.store(Some(entry.at));
        self.key.store(lock + entry.access as u64, Release);
    }

    #[inline]
    pub(super) fn clear(&self) {
        self.key.store(0, Release);
    }

    /// The entry's [`Access`] as a number, if it is for `lock`, and otherwise a larger number. Only
    /// for the thread that writes the slot.
    #[inline]
    pub(super) fn access_to(&self, lock: u64) -> u64 {
        self.key.load(Relaxed).wrapping_sub(lock)
    }

    pub(super) fn turn(&self) -> u32 {
        self.turn.load(Acquire)
    }

    /// `None` too if it was refilled meanwhile, since the line may then be another lock's.
    #[inline]
    pub(super) fn read(&self) -> Option<Seen> {
        let turn = self.turn();
        let key = Some(self.key.load(Acquire)).filter(|&key| key != 0)?;
        let (lock, access) = (key - key % ACCESSES, Access::ALL[(key % ACCESSES) as usize]);
        let at = self.at.load()?;
        let entry = Entry { access, at };
        (self.turn() == turn).then_some(Seen { lock, turn, entry })
    }
}
