//! [`check_rollback`].

use std::convert::Infallible;
use std::fmt::{self, Debug};
use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use crate::report::plan::INJECTED;
use crate::report::{attempt, catch};
use crate::rollback::{Edit, Log, Rollback, Round, Status, Watch, new_edit};

/// The first failure point at which a rollback did not restore the state.
///
/// It is an `Error`, so `?` fails a `proptest!` case or a test with it.
#[derive(Clone, thiserror::Error)]
#[error(
    "after a failure that followed {writes} logged write(s){}, the rollback {problem}",
    if *.in_savepoint { " in a savepoint" } else { "" }
)]
pub struct Mismatch {
    writes: usize,
    in_savepoint: bool,
    problem: String,
}

impl Mismatch {
    /// How many logged writes the operation had made when it was failed.
    #[must_use]
    pub fn writes(&self) -> usize {
        self.writes
    }
}

impl Debug for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Fails `operation` before each of its writes and after its last, each time on a state from
/// `build`, and compares the rolled-back state with a fresh one.
///
/// A last run commits the operation as a savepoint before it fails, which tests [`Log::absorb`].
/// Returns the number of writes. The time taken is quadratic in that number.
///
/// # Errors
///
/// The first point at which the state differs, or the rollback panics. `skip` and `poison` fields
/// differ by design: leave them out with [`check_rollback_by`].
///
/// # Panics
///
/// If `operation` panics by itself.
///
/// # Examples
///
/// ```
/// use std::cell::Cell;
/// use unwound::{Rollback, testing::check_rollback, tracked::Tracked};
///
/// #[derive(Debug, PartialEq, Rollback)]
/// #[rollback(tracked)]
/// struct Stats { names: Tracked<Vec<String>>, counts: Tracked<Vec<Cell<u32>>> }
///
/// let build = || Stats { names: Tracked::default(), counts: [Cell::new(0)].into() };
/// let mismatch = check_rollback(build, |tx| {
///     tx.counts[0].set(1); // through `&Cell`, so it is not logged
///     tx.names.push("one".into());
/// });
/// assert_eq!(mismatch.unwrap_err().writes(), 0);
/// ```
pub fn check_rollback<T: Rollback + PartialEq + Debug, R>(
    mut build: impl FnMut() -> T,
    operation: impl FnMut(&mut Edit<'_, T>) -> R,
) -> Result<usize, Mismatch> {
    let fresh = build();
    let printed = format!("{fresh:?}");
    let compare = |state: &T| {
        // If `build` shares an `Arc` among its states, a write through it changes both sides.
        let reprinted = format!("{fresh:?}");
        if reprinted != printed {
            return Err(format!("left shared state as {reprinted}, not {printed}"));
        }
        difference(state, &fresh)
    };
    fail_at_each_write(build, compare, operation)
}

/// Like [`check_rollback`], but compares only what `inspect` copies out of the state.
///
/// Use it for state that is not `PartialEq`, such as an `Arc<AtomicU64>`.
///
/// # Errors
///
/// The first point at which the copy differs, or the rollback panics.
///
/// # Panics
///
/// If `operation` panics by itself.
pub fn check_rollback_by<T: Rollback, V: PartialEq + Debug, R>(
    mut build: impl FnMut() -> T,
    inspect: impl Fn(&T) -> V,
    operation: impl FnMut(&mut Edit<'_, T>) -> R,
) -> Result<usize, Mismatch> {
    let fresh = inspect(&build());
    let compare = |state: &T| difference(&inspect(state), &fresh);
    fail_at_each_write(build, compare, operation)
}

fn difference<V: PartialEq + Debug>(found: &V, fresh: &V) -> Result<(), String> {
    if found == fresh {
        return Ok(());
    }
    Err(format!("left {found:?}, but a fresh state is {fresh:?}"))
}

fn fail_at_each_write<T: Rollback, R>(
    mut build: impl FnMut() -> T,
    compare: impl Fn(&T) -> Result<(), String>,
    mut operation: impl FnMut(&mut Edit<'_, T>) -> R,
) -> Result<usize, Mismatch> {
    // Returns whether the operation wanted more than `writes` writes.
    let mut trial = |writes: usize, in_savepoint: bool| {
        let (mut state, mut log) = (build(), T::Log::default());
        let fuse = Arc::new(Fuse::after(writes));
        let lit = Arc::clone(&fuse);
        let status = Status::new(false, Watch::Fuse(Arc::new(move || lit.burn())));
        let mut tx = new_edit(status.scope(), &mut state, &mut log, T::__POISONS_WHEN_LENT);
        let ran = attempt(|| {
            if in_savepoint {
                let Ok(_) = tx.savepoint(|tx| Ok::<R, Infallible>(operation(tx)));
            } else {
                operation(&mut tx);
            }
        });
        if let Err(payload) = ran
            && !fuse.has_blown()
        {
            resume_unwind(payload);
        }
        // An `UndoError` would poison the lock; what matters here is the state that it leaves.
        let verdict = catch(|| {
            Round::run(&mut |round| log.__restore(&mut state, round));
            log.undo(&mut state)
        })
        .map_err(|panic| panic.to_string());
        match verdict.and_then(|_| compare(&state)) {
            Ok(()) => Ok(fuse.has_blown()),
            Err(problem) => Err(Mismatch {
                writes,
                in_savepoint,
                problem,
            }),
        }
    };
    let mut writes = 0;
    while trial(writes, false)? {
        writes += 1;
    }
    trial(writes, true)?;
    Ok(writes)
}

/// Lets a number of writes through, and unwinds from the start of every later one.
struct Fuse {
    allowed: usize,
    seen: AtomicUsize,
}

impl Fuse {
    fn after(allowed: usize) -> Self {
        let seen = AtomicUsize::new(0);
        Self { allowed, seen }
    }

    fn has_blown(&self) -> bool {
        self.seen.load(Relaxed) > self.allowed
    }

    fn burn(&self) {
        self.seen.fetch_add(1, Relaxed);
        // A destructor that writes during the unwind must not start a second one.
        if self.has_blown() && !thread::panicking() {
            resume_unwind(Box::new(INJECTED));
        }
    }
}
