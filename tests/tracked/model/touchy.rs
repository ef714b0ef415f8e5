//! Keys and elements that count themselves, and whose code panics when it is told to.

use std::cell::Cell;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::panic::resume_unwind;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Code {
    Clone,
    Drop,
    /// `Hash`, `Eq` or `Ord`.
    Comparison,
    /// An iterator or a predicate.
    Callback,
}

pub struct Injected;

thread_local! {
    /// Which code panics, and after how many calls of it.
    pub static FUSE: Cell<Option<(Code, u32)>> = const { Cell::new(None) };
    pub static ALIVE: Cell<isize> = const { Cell::new(0) };
}

pub fn reach(code: Code) {
    match FUSE.get() {
        Some((armed, 0)) if armed == code && !std::thread::panicking() => {
            FUSE.set(None);
            resume_unwind(Box::new(Injected));
        }
        Some((armed, left)) if armed == code => FUSE.set(Some((armed, left.saturating_sub(1)))),
        _ => {}
    }
}

/// Runs the model's own code, which does not burn the fuse.
pub fn safely<R>(f: impl FnOnce() -> R) -> R {
    let fuse = FUSE.take();
    let result = f();
    FUSE.set(fuse);
    result
}

struct Counted;

impl Counted {
    fn new() -> Self {
        ALIVE.set(ALIVE.get() + 1);
        Self
    }
}

impl Clone for Counted {
    fn clone(&self) -> Self {
        reach(Code::Clone);
        Self::new()
    }
}

impl Drop for Counted {
    fn drop(&mut self) {
        ALIVE.set(ALIVE.get() - 1);
        reach(Code::Drop);
    }
}

/// It is large, so that a few dozen records outgrow a small collection.
#[derive(Clone)]
pub struct Item(pub u64, Counted, #[expect(dead_code)] [u64; 100]);

impl Item {
    pub fn of(number: u64) -> Self {
        Self(number, Counted::new(), [0; 100])
    }
}

/// Keys with one `id` are equal, though their `case` differs.
#[derive(Clone)]
pub struct Key {
    pub id: u8,
    pub case: u8,
    _counted: Counted,
}

impl Key {
    pub fn any(rng: &mut fastrand::Rng) -> Self {
        Self {
            id: rng.u8(..6),
            case: rng.u8(..),
            _counted: Counted::new(),
        }
    }
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        reach(Code::Comparison);
        self.id.hash(state);
    }
}

impl Ord for Key {
    fn cmp(&self, other: &Self) -> Ordering {
        reach(Code::Comparison);
        self.id.cmp(&other.id)
    }
}

impl PartialOrd for Key {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Key {}
