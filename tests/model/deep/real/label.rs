//! A struct's label, which counts its instances and whose `Clone` can be made to panic.

use std::cell::Cell;

use crate::ending::Exit;

thread_local! {
    static LIVE: Cell<usize> = const { Cell::new(0) };
    static CLONES_LEFT: Cell<Option<usize>> = const { Cell::new(None) };
}

pub struct Label(pub usize);

impl Label {
    pub fn new(number: usize) -> Self {
        LIVE.set(LIVE.get() + 1);
        Self(number)
    }

    pub fn live() -> usize {
        LIVE.get()
    }

    /// Lets `count` more clones succeed, and makes the next one panic.
    pub fn panic_after_clones(count: usize) {
        CLONES_LEFT.set(Some(count));
    }
}

impl Clone for Label {
    fn clone(&self) -> Self {
        match CLONES_LEFT.take() {
            Some(0) => _ = Exit::Panic.take(),
            left => CLONES_LEFT.set(left.map(|left| left - 1)),
        }
        Self::new(self.0)
    }
}

impl Drop for Label {
    fn drop(&mut self) {
        LIVE.set(LIVE.get() - 1);
    }
}
