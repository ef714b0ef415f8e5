//! What the tests of tracked state share.

use std::cell::Cell;
use std::fmt::Debug;

use unwound::tracked::{Track, Tracked};
use unwound::{Error, Rollback, TxMutex};

pub type List = Tracked<Vec<String>>;

pub fn list(words: &str) -> List {
    words.split_whitespace().map(str::to_owned).collect()
}

#[derive(Clone, Debug, Default, PartialEq, Rollback)]
#[rollback(tracked)]
pub struct Lists {
    pub count: u32,
    pub a: List,
    pub b: List,
    pub done: Tracked<Vec<List>>,
}

pub fn lists() -> Lists {
    Lists {
        a: list("a1 a2"),
        b: list("b1"),
        ..Lists::default()
    }
}

/// `write` is undone by a failed transaction and by a failed savepoint, and a commit keeps what it does outside one.
#[track_caller]
pub fn is_undone<T: Track + Clone + Debug + PartialEq>(state: T, write: impl Fn(&mut T)) {
    let (lock, mut written) = (TxMutex::new(state.clone()), state.clone());
    write(&mut written);
    assert_eq!(
        lock.transact(|tx| (write(tx), support::fail()).1),
        Err(Error::TimedOut)
    );
    assert_eq!(*lock.read().unwrap(), state);
    lock.update(|tx| _ = tx.savepoint(|tx| (write(tx), support::fail()).1))
        .unwrap();
    assert_eq!(*lock.read().unwrap(), state);
    lock.update(|tx| write(tx)).unwrap();
    assert_eq!(*lock.read().unwrap(), written);
}

thread_local!(static CLONES: Cell<usize> = const { Cell::new(0) });

/// It has a destructor, and counts its clones.
#[derive(Debug, Default, Eq, Hash, Ord, PartialEq, PartialOrd)]
pub struct Counted(pub usize, String);

pub fn counted(number: usize) -> Counted {
    Counted(number, String::new())
}

impl Clone for Counted {
    fn clone(&self) -> Self {
        CLONES.set(CLONES.get() + 1);
        counted(self.0)
    }
}

pub fn clones_in(f: impl FnOnce()) -> usize {
    let before = CLONES.get();
    f();
    CLONES.get() - before
}
