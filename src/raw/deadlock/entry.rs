//! What a record says of one guard.

use std::num::NonZeroU64;
use std::panic::Location;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub(super) type Line = &'static Location<'static>;

/// What a thread has of a lock.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Write,
    /// A mutex, through a guard that gives only `&T`, and so does no harm if it is leaked.
    ReadAlone,
    /// An async lock, while this thread polls one of its closure forms or runs its policy.
    Poll,
    Upgradable,
    /// Last, so that one comparison tells it from all the others.
    Read,
}

impl Access {
    pub(super) const ALL: [Self; 5] = {
        use Access::*;
        [Write, ReadAlone, Poll, Upgradable, Read]
    };

    pub(crate) fn is_exclusive(self) -> bool {
        matches!(self, Self::Write | Self::ReadAlone | Self::Poll)
    }
}

/// Lock numbers are multiples of this, so that a number plus an [`Access`] fits in one word.
pub(super) const ACCESSES: u64 = 8;

/// Names one lock for the life of the process, wherever it is moved.
pub struct LockId(AtomicU64);

impl LockId {
    /// It gets its number at the first use, since a `const fn` cannot count.
    pub(crate) const fn new() -> Self {
        Self(AtomicU64::new(0))
    }

    #[inline]
    pub(super) fn get(&self) -> u64 {
        self.get_if_used().unwrap_or_else(|| self.assign())
    }

    #[inline]
    pub(super) fn get_if_used(&self) -> Option<u64> {
        Some(self.0.load(Relaxed)).filter(|&number| number != 0)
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

/// Where an entry is in its thread's record. No two entries have the same place at once.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Place(NonZeroU64);

impl Place {
    #[inline]
    pub(super) fn nth(nth: u64) -> Self {
        Self(NonZeroU64::MIN.saturating_add(nth))
    }
}

/// Picks one of a thread's entries for a lock.
#[derive(Clone, Copy)]
pub(crate) enum Which {
    /// The one that is not a plain read. A thread never has two of those.
    Sole,
    /// Of these it may have several, even from one line.
    Read(Place),
}

impl Which {
    /// Whether it picks an entry with this access, at this place.
    #[inline]
    pub(super) fn is(self, access: u64, place: Place) -> bool {
        match self {
            Self::Sole => access < Access::Read as u64,
            Self::Read(wanted) => access == Access::Read as u64 && place == wanted,
        }
    }
}
