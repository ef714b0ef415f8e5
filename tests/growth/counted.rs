//! Counting clones, checks and memory.

use std::cell::Cell;

use unwound::{Edit, Rollback, TxMutex};

thread_local! {
    static CLONES: Cell<u64> = const { Cell::new(0) };
    static CHECKS: Cell<u64> = const { Cell::new(0) };
}

/// Counts its clones. It has a destructor, as a value with something on the heap does.
#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Rollback)]
#[rollback(snapshot)]
pub struct Leaf(pub usize);

impl Clone for Leaf {
    fn clone(&self) -> Self {
        CLONES.set(CLONES.get() + 1);
        Self(self.0)
    }
}

impl Drop for Leaf {
    fn drop(&mut self) {}
}

/// Its check counts once for itself and once for each leaf, so that it shows a check's time.
#[derive(Clone, Default, Rollback)]
#[rollback(check = Self::count)]
pub struct Group {
    pub leaves: Vec<Leaf>,
    pub text: String,
}

impl Group {
    fn count(&self) -> Result<(), &'static str> {
        CHECKS.set(CHECKS.get() + 1 + self.leaves.len() as u64);
        Ok(())
    }

    /// Makes the group larger, so that cloning it again and again would be quadratic.
    pub fn grow(&mut self) {
        self.leaves.push(Leaf(0));
        self.text.push_str("ten bytes.");
    }
}

/// The same, through the log.
pub fn grow(mut group: Edit<'_, Group>) {
    group.fields().leaves.push(Leaf(0));
    group.fields().text.push_str("ten bytes.");
}

#[derive(Clone, Copy, Debug)]
pub struct Cost {
    pub peak_bytes: u64,
    pub all_bytes: u64,
    pub clones: u64,
    pub checks: u64,
}

/// The greater cost of committing `write` and of rolling it back. Nothing may leak.
pub fn cost<T: Rollback>(state: impl Fn() -> T, write: impl Fn(&mut Edit<'_, T>)) -> Cost {
    let [committed, undone] = [true, false].map(|commit| {
        let mut lock = None;
        let built = allocation_counter::measure(|| lock = Some(TxMutex::new(state())));
        CLONES.set(0);
        CHECKS.set(0);
        let memory = allocation_counter::measure(|| {
            let lock = lock.take().unwrap();
            let mut tx = lock.begin().unwrap();
            write(&mut tx.edit());
            if commit {
                tx.commit().unwrap()
            } else {
                tx.rollback()
            }
            assert!(!lock.is_poisoned());
        });
        assert_eq!(built.bytes_current + memory.bytes_current, 0, "a leak");
        [
            memory.bytes_max,
            memory.bytes_total,
            CLONES.take(),
            CHECKS.take(),
        ]
    });
    let [peak_bytes, all_bytes, clones, checks] = [0, 1, 2, 3].map(|i| committed[i].max(undone[i]));
    Cost {
        peak_bytes,
        all_bytes,
        clones,
        checks,
    }
}
