//! One thread's guards. Only that thread writes its record, and any can read it.

use std::collections::BTreeMap;
use std::panic::Location;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};

use crossbeam_utils::atomic::AtomicCell;
use parking_lot::Mutex;

use super::{local, pool};

type Line = &'static Location<'static>;

/// What a thread has of a lock.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Write,
    /// A mutex, through a guard that gives only `&T`, and so does no harm if it is leaked.
    ReadAlone,
    Read,
    Upgradable,
    /// An async lock, while this thread polls one of its closure forms.
    Poll,
    /// Nothing: the thread is on its way into a `Condvar` wait. Its next `Write` removes this entry,
    /// which is how the wait learns that a hook has had the lock.
    Waiting,
}

impl Access {
    const ALL: [Self; 6] = {
        use Access::*;
        [Write, ReadAlone, Read, Upgradable, Poll, Waiting]
    };

    pub(crate) fn is_exclusive(self) -> bool {
        matches!(self, Self::Write | Self::ReadAlone | Self::Poll)
    }

    pub(crate) fn is_guard(self) -> bool {
        self != Self::Waiting
    }
}

/// Lock numbers are multiples of this, so that a number plus an [`Access`] fits in one word.
const ACCESSES: u64 = 8;

/// Names one lock for the life of the process, wherever it is moved.
pub struct LockId(AtomicU64);

impl LockId {
    /// It gets its number at the first use, since a `const fn` cannot count.
    pub(crate) const fn new() -> Self {
        Self(AtomicU64::new(0))
    }

    #[inline]
    pub(super) fn get(&self) -> u64 {
        match self.0.load(Relaxed) {
            0 => self.assign(),
            number => number,
        }
    }

    #[cold]
    fn assign(&self) -> u64 {
        static NEXT: AtomicU64 = AtomicU64::new(ACCESSES);
        let fresh = NEXT.fetch_add(ACCESSES, Relaxed);
        let race = self.0.compare_exchange(0, fresh, Relaxed, Relaxed);
        race.err().unwrap_or(fresh)
    }
}

/// One guard of a known lock.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) access: Access,
    pub(crate) at: Line,
}

/// Picks one of a thread's entries for a lock.
#[derive(Clone, Copy)]
pub(crate) enum Which {
    Exclusive,
    /// Of these it may have several.
    ReadAt(Line),
    Upgradable,
    Waiting,
}

impl Which {
    fn is(self, Entry { access, at }: Entry) -> bool {
        match self {
            Self::Exclusive => access.is_exclusive(),
            Self::ReadAt(line) => access == Access::Read && std::ptr::eq(at, line),
            Self::Upgradable => access == Access::Upgradable,
            Self::Waiting => access == Access::Waiting,
        }
    }
}

/// The place of one entry, which other threads read as they would a seqlock.
struct Slot {
    /// Counts the entries that have been here.
    turn: AtomicU32,
    /// The lock's number plus the access, or zero.
    key: AtomicU64,
    at: AtomicCell<Option<Line>>,
}

impl Slot {
    #[inline]
    fn fill(&self, lock: u64, entry: Entry) {
        (self.turn).store(self.turn.load(Relaxed).wrapping_add(1), Release);
        self.at.store(Some(entry.at));
        self.key.store(lock + entry.access as u64, Release);
    }

    /// `None` too if it was refilled meanwhile, since the line may then be another lock's.
    #[inline(always)]
    fn entry_of(&self, lock: u64) -> Option<Entry> {
        if self.key.load(Relaxed).wrapping_sub(lock) >= ACCESSES {
            return None;
        }
        let turn = self.turn.load(Acquire);
        let access = self.key.load(Acquire).wrapping_sub(lock);
        let access = *Access::ALL.get(usize::try_from(access).ok()?)?;
        let at = self.at.load()?;
        (self.turn.load(Relaxed) == turn).then_some(Entry { access, at })
    }
}

const SLOTS: usize = 16;
/// The bits of [`Record::used`], above one for each slot.
const OVERFLOWS: u32 = 1 << SLOTS;
const EXITING: u32 = OVERFLOWS << 1;
const UNCLAIMED: u32 = EXITING << 1;

// Each is written at every lock, so two must not share a cache line.
#[repr(C, align(128))]
pub(crate) struct Record {
    /// Zero if the thread holds nothing, and one if it has only the first slot. Any other value takes
    /// it off the fast paths.
    used: AtomicU32,
    slots: [Slot; SLOTS],
    overflow: Mutex<BTreeMap<u64, Vec<Entry>>>,
}

/// The record of every thread that has none of its own. It stays empty.
pub(super) static NO_RECORD: Record = Record::with(UNCLAIMED);

// The calling thread's record.
impl Record {
    /// The record, if the thread holds nothing. It then cannot wait for itself, or close a cycle.
    #[inline]
    pub(crate) fn if_idle() -> Option<&'static Self> {
        let record = local::record();
        (record.used.load(Relaxed) == 0).then_some(record)
    }

    /// Like [`add`](Self::add), for the record from [`if_idle`](Self::if_idle).
    #[inline]
    pub(crate) fn add_first(&self, lock: &LockId, entry: Entry) {
        self.slots[0].fill(lock.get(), entry);
        self.used.store(1, Relaxed);
    }

    /// Notes a guard that the thread has just been given.
    #[inline(never)]
    pub(crate) fn add(lock: &LockId, entry: Entry) {
        let (mut record, lock) = (local::record(), lock.get());
        if record.used.load(Relaxed) == UNCLAIMED {
            record = pool::claim();
        }
        if entry.access == Access::Write {
            record.take_out(lock, Which::Waiting);
        }
        let used = record.used.load(Relaxed);
        let free = used.trailing_ones();
        if let Some(slot) = record.slots.get(free as usize) {
            slot.fill(lock, entry);
            record.used.store(used | 1 << free, Relaxed);
        } else {
            record.overflow.lock().entry(lock).or_default().push(entry);
            record.used.store(used | OVERFLOWS, Relaxed);
        }
    }

    /// Removes the entry of a guard that the thread has.
    #[inline(always)]
    pub(crate) fn remove(lock: &LockId, which: Which) {
        let record = local::record();
        if record.used.load(Relaxed) == 1 {
            record.slots[0].key.store(0, Release);
            record.used.store(0, Relaxed);
        } else {
            Self::try_remove(lock, which);
        }
    }

    /// Removes an entry, and says whether the thread had it.
    ///
    /// The ABI tells the compiler that it never unwinds. Otherwise each guard's drop gets a second copy
    /// of the unlock, is too large to inline, and costs 30 instructions more.
    #[cold]
    #[inline(never)]
    #[expect(improper_ctypes_definitions, reason = "only Rust calls it")]
    pub(crate) extern "C" fn try_remove(lock: &LockId, which: Which) -> bool {
        let record = local::record();
        let had_one = record.take_out(lock.get(), which);
        if record.used.load(Relaxed) == EXITING {
            pool::give_back(record);
        }
        had_one
    }

    /// Whether the thread has an entry for `lock` whose access `is_wanted`.
    #[inline]
    pub(crate) fn has(lock: &LockId, is_wanted: impl Fn(Access) -> bool) -> bool {
        let found = local::record().find(lock.get(), |entry| is_wanted(entry.access));
        found.is_some()
    }

    #[inline]
    pub(super) fn holds_nothing() -> bool {
        local::record().used.load(Relaxed) & !(EXITING | UNCLAIMED) == 0
    }
}

// Any thread's.
impl Record {
    pub(super) const fn new() -> Self {
        Self::with(0)
    }

    const fn with(used: u32) -> Self {
        Self {
            used: AtomicU32::new(used),
            slots: [const {
                Slot {
                    turn: AtomicU32::new(0),
                    key: AtomicU64::new(0),
                    at: AtomicCell::new(None),
                }
            }; SLOTS],
            overflow: Mutex::new(BTreeMap::new()),
        }
    }

    /// Says whether the record is to be given back as soon as it is empty, and whether it is now.
    pub(super) fn set_exiting(&self, is_exiting: bool) -> bool {
        let entries = self.used.load(Relaxed) & !EXITING;
        let mark = if is_exiting { EXITING } else { 0 };
        self.used.store(entries | mark, Relaxed);
        entries == 0
    }

    /// The first entry for `lock` that `is_wanted`.
    #[inline]
    pub(super) fn find(
        &self,
        lock: u64,
        mut is_wanted: impl FnMut(Entry) -> bool,
    ) -> Option<Entry> {
        let in_slot = self.find_in_slots(lock, &mut is_wanted);
        in_slot.map(|(_, entry)| entry).or_else(|| {
            let overflow = self.overflows().then(|| self.overflow.lock())?;
            let mut entries = overflow.get(&lock)?.iter().copied();
            entries.find(|&entry| is_wanted(entry))
        })
    }

    /// The same among the slots, newest first as a rule, with the slot's number.
    #[inline(always)]
    fn find_in_slots(
        &self,
        lock: u64,
        mut is_wanted: impl FnMut(Entry) -> bool,
    ) -> Option<(usize, Entry)> {
        let mut used = self.used.load(Relaxed) % OVERFLOWS;
        while let Some(nth) = used.checked_ilog2() {
            used ^= 1 << nth;
            match self.slots[nth as usize].entry_of(lock) {
                Some(entry) if is_wanted(entry) => return Some((nth as usize, entry)),
                _ => {}
            }
        }
        None
    }

    #[inline]
    fn overflows(&self) -> bool {
        self.used.load(Relaxed) & OVERFLOWS != 0
    }

    #[inline]
    fn take_out(&self, lock: u64, which: Which) -> bool {
        let Some((nth, _)) = self.find_in_slots(lock, |entry| which.is(entry)) else {
            return self.overflows() && self.take_from_overflow(lock, which);
        };
        self.slots[nth].key.store(0, Release);
        self.unset(1 << nth);
        true
    }

    #[cold]
    fn take_from_overflow(&self, lock: u64, which: Which) -> bool {
        let mut overflow = self.overflow.lock();
        let Some(entries) = overflow.get_mut(&lock) else {
            return false;
        };
        let position = entries.iter().rposition(|&entry| which.is(entry));
        let removed = position.map(|position| entries.swap_remove(position));
        if entries.is_empty() {
            overflow.remove(&lock);
        }
        if overflow.is_empty() {
            // An emptied map keeps its root.
            *overflow = BTreeMap::new();
            self.unset(OVERFLOWS);
        }
        removed.is_some()
    }

    fn unset(&self, bit: u32) {
        self.used.store(self.used.load(Relaxed) & !bit, Relaxed);
    }
}
