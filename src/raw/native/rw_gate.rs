//! The gate of a reader-writer lock, which gives writers priority.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Pass;
use crate::raw::Wait;

pub struct RwGate {
    /// Whether a writer has the turnstile. It guards no data.
    is_closed: AtomicBool,
    /// Where new readers sleep while the gate is closed.
    turnstile: parking_lot::Mutex<()>,
}

/// Keeps new readers out until it is dropped.
pub struct Closed<'a> {
    gate: &'a RwGate,
    _turnstile: parking_lot::MutexGuard<'a, ()>,
}

impl RwGate {
    pub const fn new() -> Self {
        Self {
            is_closed: AtomicBool::new(false),
            turnstile: parking_lot::Mutex::new(()),
        }
    }

    #[inline]
    pub fn shared_if_open(&self) -> Option<Pass<'_>> {
        (!self.is_closed.load(Relaxed)).then(Pass::default)
    }

    /// Says whether it was open in time.
    pub fn wait_until_open(&self, wait: Wait) -> bool {
        !self.is_closed.load(Relaxed) || wait.lock(&self.turnstile).is_some()
    }

    /// Goes ahead of a waiting writer.
    pub fn shared(&self, _: Wait) -> Option<Pass<'_>> {
        Some(Pass::default())
    }

    pub fn upgradable(&self, _: Wait) -> Option<Pass<'_>> {
        Some(Pass::default())
    }

    #[inline]
    pub fn try_exclusive(&self) -> Option<Pass<'_>> {
        Some(Pass::default())
    }

    /// For the one thread that has the upgradable lock.
    pub fn close(&self, wait: Wait) -> Option<Closed<'_>> {
        let _turnstile = wait.lock(&self.turnstile)?;
        self.is_closed.store(true, Relaxed);
        Some(Closed {
            gate: self,
            _turnstile,
        })
    }

    /// The upgrade itself does the waiting.
    pub fn wait_until_alone(&self, _: Wait) -> bool {
        true
    }

    /// A brief wait ends by the clock, and so needs no telling.
    pub fn end_brief_waits(&self) {}

    /// `None`: only the data's lock knows.
    #[inline]
    pub fn is_taken(&self) -> Option<bool> {
        None
    }
}

impl Pass<'_> {
    pub fn upgrade(self) -> Self {
        self
    }

    pub fn downgrade(self) -> Self {
        self
    }
}

impl Drop for Closed<'_> {
    fn drop(&mut self) {
        self.gate.is_closed.store(false, Relaxed);
    }
}
