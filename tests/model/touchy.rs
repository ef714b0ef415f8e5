//! An element whose every trait method can be made to panic, and which counts its live copies.

use std::cell::Cell;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::panic::resume_unwind;
use std::thread;

use unwound::Rollback;

use crate::element::Element;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Clone,
    /// `Hash`, `Eq` or `Ord`.
    Compare,
    Drop,
    /// An iterator or a predicate.
    Callback,
}

/// The payload of an injected panic.
pub struct Injected;

/// Which calls have been made to panic since [`arm`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Fired {
    pub any: bool,
    pub drop: bool,
    pub compare: bool,
    pub in_body: bool,
    pub compare_outside_body: bool,
}

thread_local! {
    static CALLS_LEFT: Cell<Option<usize>> = const { Cell::new(None) };
    static REPEATS: Cell<bool> = const { Cell::new(false) };
    static IN_BODY: Cell<bool> = const { Cell::new(false) };
    static FIRED: Cell<Fired> = Cell::default();
    static LIVE: Cell<isize> = const { Cell::new(0) };
}

/// Lets `calls` calls through, and fails the next. With `repeats`, all later ones fail too.
pub fn arm(calls: usize, repeats: bool) {
    CALLS_LEFT.set(Some(calls));
    REPEATS.set(repeats);
}

pub fn disarm() -> Fired {
    CALLS_LEFT.set(None);
    FIRED.take()
}

/// Runs the test's own set-up, which is not to fail.
pub fn unarmed<R>(f: impl FnOnce() -> R) -> R {
    let left = CALLS_LEFT.take();
    let result = f();
    CALLS_LEFT.set(left);
    result
}

pub fn live() -> isize {
    LIVE.get()
}

/// Runs the user's part of a transaction, as opposed to its commit or rollback.
pub fn body<R>(f: impl FnOnce() -> R) -> R {
    struct End;
    impl Drop for End {
        fn drop(&mut self) {
            IN_BODY.set(false);
        }
    }
    IN_BODY.set(true);
    let _end = End;
    f()
}

pub fn touch(call: Call) {
    let Some(left) = CALLS_LEFT.get() else { return };
    let mut fired = FIRED.get();
    if left > 0 {
        return CALLS_LEFT.set(Some(left - 1));
    }
    // A destructor that panics while a call or a drop unwinds aborts in std's collections too.
    if call == Call::Drop && thread::panicking() && (fired.any || IN_BODY.get()) {
        return;
    }
    CALLS_LEFT.set(REPEATS.get().then_some(0));
    fired.any = true;
    fired.drop |= call == Call::Drop;
    fired.compare |= call == Call::Compare;
    fired.in_body |= IN_BODY.get();
    fired.compare_outside_body |= call == Call::Compare && !IN_BODY.get();
    FIRED.set(fired);
    resume_unwind(Box::new(Injected));
}

#[derive(Debug, Rollback)]
#[rollback(snapshot)]
pub struct Touchy(pub u8);

impl Element for Touchy {
    fn new(number: u8) -> Self {
        LIVE.set(LIVE.get() + 1);
        Self(number)
    }

    fn number(&self) -> u8 {
        self.0
    }

    fn bump(&mut self) {
        self.0.bump();
    }
}

/// An iterator over `count` numbers from `start`.
pub fn several(start: u8, count: u8) -> impl Iterator<Item = u8> {
    (start..start + count).inspect(|_| touch(Call::Callback))
}

impl Default for Touchy {
    fn default() -> Self {
        Self::new(0)
    }
}

impl Clone for Touchy {
    fn clone(&self) -> Self {
        touch(Call::Clone);
        Self::new(self.0)
    }
}

impl Drop for Touchy {
    fn drop(&mut self) {
        LIVE.set(LIVE.get() - 1);
        touch(Call::Drop);
    }
}

impl Hash for Touchy {
    fn hash<H: Hasher>(&self, state: &mut H) {
        touch(Call::Compare);
        self.0.hash(state);
    }
}

impl Ord for Touchy {
    fn cmp(&self, other: &Self) -> Ordering {
        touch(Call::Compare);
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Touchy {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Touchy {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Touchy {}
