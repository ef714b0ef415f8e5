//! The gate of a reader-writer lock: it counts each thread's reads, and gives writers priority.

use std::ptr;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::NotSend;
use super::own_reads::{self, Key};
use crate::raw::Wait;

/// The bit of `RwGate::state` that is clear while a writer has the turnstile.
const OPEN: u32 = 1;

pub struct RwGate {
    /// Zero until the first read, and then a serial number and [`OPEN`]. It guards no data.
    ///
    /// A leaked guard stays in its thread's list. The serial number keeps it from counting for the
    /// next lock at the same address.
    state: AtomicU32,
    /// Where new readers sleep while the gate is closed.
    turnstile: parking_lot::Mutex<()>,
}

pub struct ReadPass<'a>(&'a RwGate, NotSend);

pub struct WritePass<'a>(&'a RwGate, NotSend);

/// Keeps new readers out until it is dropped.
pub struct Closed<'a> {
    gate: &'a RwGate,
    _turnstile: parking_lot::MutexGuard<'a, ()>,
}

impl RwGate {
    pub const fn new() -> Self {
        Self {
            state: AtomicU32::new(0),
            turnstile: parking_lot::Mutex::new(()),
        }
    }

    /// Admits a thread's only read, through an open gate, if `data` gives the guard.
    #[inline]
    pub fn shared_quickly<G>(&self, data: impl FnOnce() -> Option<G>) -> Option<(G, ReadPass<'_>)> {
        let state = self.state.load(Relaxed);
        if state & OPEN == 0 || !own_reads::first_is_free() {
            return None;
        }
        let address = self.address();
        own_reads::set_first(Key {
            address,
            serial: state,
        });
        let Some(data) = data() else {
            own_reads::take_first(address);
            return None;
        };
        Some((data, ReadPass(self, NotSend::default())))
    }

    pub fn shared(&self, wait: Wait) -> Option<ReadPass<'_>> {
        if self.state() & OPEN == 0 {
            if wait == Wait::Never {
                return None;
            }
            if self.own_reads() == 0 {
                drop(wait.lock(&self.turnstile)?);
            }
        }
        Some(self.read_pass())
    }

    pub fn upgradable(&self, _: Wait) -> Option<ReadPass<'_>> {
        Some(self.read_pass())
    }

    #[inline]
    pub fn try_exclusive(&self) -> Option<WritePass<'_>> {
        Some(WritePass(self, NotSend::default()))
    }

    /// How many read guards of this lock the calling thread has, an upgradable one included.
    pub fn own_reads(&self) -> usize {
        own_reads::count(self.key())
    }

    /// `None`: only the data's lock knows.
    #[inline]
    pub fn is_taken(&self) -> Option<bool> {
        None
    }

    fn read_pass(&self) -> ReadPass<'_> {
        own_reads::add(self.key());
        ReadPass(self, NotSend::default())
    }

    #[inline]
    fn address(&self) -> usize {
        ptr::from_ref(self).addr()
    }

    fn key(&self) -> Key {
        Key {
            address: self.address(),
            serial: self.state() | OPEN,
        }
    }

    fn state(&self) -> u32 {
        static NEXT: AtomicU32 = AtomicU32::new(2);
        match self.state.load(Relaxed) {
            0 => {
                let fresh = NEXT.fetch_add(2, Relaxed).max(2) | OPEN;
                let race = self.state.compare_exchange(0, fresh, Relaxed, Relaxed);
                race.err().unwrap_or(fresh)
            }
            state => state,
        }
    }

    #[cold]
    fn remove_further_read(&self) {
        own_reads::remove(self.key());
    }
}

impl<'a> ReadPass<'a> {
    pub fn gate(&self) -> &'a RwGate {
        self.0
    }

    /// For the one thread that has the upgradable lock.
    pub fn close_gate(&self, wait: Wait) -> Option<Closed<'a>> {
        let gate = self.0;
        let _turnstile = wait.lock(&gate.turnstile)?;
        gate.state.fetch_and(!OPEN, Relaxed);
        Some(Closed { gate, _turnstile })
    }

    pub fn upgrade(self) -> WritePass<'a> {
        WritePass(self.0, NotSend::default())
    }
}

impl<'a> WritePass<'a> {
    pub fn downgrade(self) -> ReadPass<'a> {
        self.0.read_pass()
    }
}

impl Drop for ReadPass<'_> {
    #[inline]
    fn drop(&mut self) {
        if !own_reads::take_first(self.0.address()) {
            self.0.remove_further_read();
        }
    }
}

impl Drop for Closed<'_> {
    fn drop(&mut self) {
        self.gate.state.fetch_or(OPEN, Relaxed);
    }
}
