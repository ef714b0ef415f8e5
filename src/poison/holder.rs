//! How a hold makes itself known, until it is dropped.
//!
//! The guard of a blocking lock stays on one thread, and so goes in that thread's record. Those of an
//! async lock or a cell may move, so that keeps its one [`Occupant`] itself.

use std::panic::Location;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crossbeam_utils::atomic::AtomicCell;

use super::Flag;
use crate::raw::{Access, Call, Entry, Place, Which, this_thread};

/// The calling thread's [sole](Which::Sole) entry for the lock of this flag.
pub(crate) struct Recorded<'a>(pub(crate) &'a Flag);

impl<'a> Recorded<'a> {
    #[inline]
    pub(crate) fn new(flag: &'a Flag, call: Call) -> Self {
        this_thread::add(&flag.id, call.entry());
        Self(flag)
    }

    #[inline]
    pub(crate) fn flag(&self) -> &'a Flag {
        self.0
    }

    /// Makes the entry that of a read guard.
    pub(crate) fn downgrade(self, at: &'static Location<'static>) -> RecordedRead<'a> {
        let (flag, access) = (std::mem::ManuallyDrop::new(self).0, Access::Read);
        let place = this_thread::change(&flag.id, Entry { access, at });
        RecordedRead { flag, place }
    }
}

impl Drop for Recorded<'_> {
    #[inline]
    fn drop(&mut self) {
        this_thread::remove(&self.0.id, Which::Sole);
    }
}

/// The calling thread's entry for a read guard, of which it may have several.
pub(crate) struct RecordedRead<'a> {
    pub(crate) flag: &'a Flag,
    pub(crate) place: Place,
}

impl<'a> RecordedRead<'a> {
    #[inline]
    pub(crate) fn new(flag: &'a Flag, at: &'static Location<'static>) -> Self {
        let access = Access::Read;
        let place = this_thread::add(&flag.id, Entry { access, at });
        Self { flag, place }
    }
}

impl Drop for RecordedRead<'_> {
    #[inline]
    fn drop(&mut self) {
        this_thread::remove(&self.flag.id, Which::Read(self.place));
    }
}

/// The exclusive holder of an async lock or a cell. Only that holder writes it.
pub struct Occupant {
    at: AtomicCell<Option<&'static Location<'static>>>,
    /// If not, its guard does no harm by being leaked.
    can_write: AtomicBool,
}

impl Occupant {
    pub(crate) const fn new() -> Self {
        Self {
            at: AtomicCell::new(None),
            can_write: AtomicBool::new(false),
        }
    }

    /// The line that took the lock, if it is taken.
    #[inline]
    pub(crate) fn entered_at(&self) -> Option<&'static Location<'static>> {
        self.at.load()
    }

    #[inline]
    pub(crate) fn is_writing(&self) -> bool {
        self.entered_at().is_some() && self.can_write.load(Relaxed)
    }

    #[inline]
    pub(crate) fn enter<'a>(&'a self, flag: &'a Flag, call: Call) -> Occupied<'a> {
        self.can_write.store(call.access == Access::Write, Relaxed);
        self.at.store(Some(call.at));
        Occupied(flag, self)
    }

    #[inline]
    pub(crate) fn leave(&self) {
        self.at.store(None);
    }
}

pub(crate) struct Occupied<'a>(&'a Flag, &'a Occupant);

impl<'a> Occupied<'a> {
    #[inline]
    pub(crate) fn flag(&self) -> &'a Flag {
        self.0
    }
}

impl Drop for Occupied<'_> {
    #[inline]
    fn drop(&mut self) {
        self.1.leave();
    }
}
