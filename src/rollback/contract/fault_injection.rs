//! Fault injection, for the `testing` module.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Lets a number of writes through, and unwinds from the start of every later one.
#[derive(Debug)]
pub(crate) struct Fuse {
    allowed: usize,
    seen: AtomicUsize,
}

impl Fuse {
    pub(crate) fn after(allowed: usize) -> Self {
        let seen = AtomicUsize::new(0);
        Self { allowed, seen }
    }

    pub(crate) fn has_blown(&self) -> bool {
        self.seen.load(Ordering::Relaxed) > self.allowed
    }

    pub(super) fn burn(&self) {
        self.seen.fetch_add(1, Ordering::Relaxed);
        // A destructor that writes during the unwind must not start a second one.
        if self.has_blown() && !std::thread::panicking() {
            // This skips the panic hook, so that the test's output stays quiet.
            resume_unwind(Box::new("a failure injected by `unwound::testing`"));
        }
    }
}
