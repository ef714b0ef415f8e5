//! [`check_failures`].

use std::fmt;
use std::future::poll_fn;
use std::panic::{Location, resume_unwind};
use std::sync::Arc;
use std::task::Poll;

use crate::report::plan::{Plan, Point, is_injected};
use crate::report::{Step, attempt, catch};

/// Runs `scenario` once for each point at which the code inside [`Faults::during`] can fail, and makes
/// it fail there. Returns the number of failures that it injected.
///
/// The scenario builds your own types, runs an operation in `during`, and asserts what its user
/// would care about. It first runs twice with no failure: once to get any one-time set-up out of the
/// way, and once to count the points. From the second run on, it must do the same each time.
///
/// The points are those of every lock of this crate that the calling thread takes, so tests that run
/// in parallel do not affect each other:
///
/// - on entering a lock or a transaction, or just after [`must_commit`](crate::must_commit) if
///   that comes before any write;
/// - before each logged write, which for tracked state is each `&mut` that is taken from the `Edit` or guard;
/// - before each commit or `finish`;
/// - with [`during_async`](Faults::during_async), each time that the future is pending;
/// - at each call of [`should_fail`](Faults::should_fail), by which a mock returns an `Err`.
///
/// Work on another thread has no points, and so passes with `Ok(0)`. Assert on the number. A task that
/// the operation spawns has none either, even on this thread, so await its work directly.
///
/// # Errors
///
/// The first point after which the scenario panics, as by a failed assertion.
///
/// # Examples
///
/// ```
/// use unwound::testing::check_failures;
/// use unwound::{TxMutex, must_commit};
///
/// let returns_a_connection = |is_recorded: bool| check_failures(|faults| {
///     let idle = TxMutex::new(Vec::new());
///     faults.during(|| idle.update(|idle| {
///         if is_recorded { must_commit(idle) }
///         idle.push("connection");
///     }));
///     assert!(idle.is_poisoned() || idle.read().unwrap().len() == 1, "it is lost");
/// });
/// assert!(returns_a_connection(false).is_err());
/// assert_eq!(returns_a_connection(true).unwrap(), 3);
/// ```
pub fn check_failures(mut scenario: impl FnMut(&Faults)) -> Result<usize, Counterexample> {
    let mut run = |target| {
        let faults = Faults(Plan::new(target));
        let ended = catch(|| scenario(&faults));
        let reached = faults.0.reached().clone();
        match ended {
            Ok(()) => Ok((reached, faults.0.has_failed())),
            Err(panic) => Err(Counterexample {
                circumstance: describe(if faults.0.has_failed() { &reached } else { &[] }),
                panic: panic.to_string(),
                follows_rollback: faults.0.has_rolled_back(),
            }),
        }
    };
    run(None)?;
    let (points, _) = run(None)?;
    let gives_way = |nth: &usize| (points.get(nth + 1)).is_some_and(|p| p.step == Step::MustCommit);
    let mut targets = (0..points.len()).filter(|nth| !gives_way(nth));
    targets.try_fold(0, |tried, nth| Ok(tried + usize::from(run(Some(nth))?.1)))
}

/// Says where one run of a scenario of [`check_failures`] may fail. Its clones belong to the same
/// run.
#[derive(Clone)]
pub struct Faults(Arc<Plan>);

impl Faults {
    /// Runs `operation`, and makes it panic if it reaches this run's point. `None` if that panic came
    /// out of it. Any other panic goes on, and so fails the scenario.
    pub fn during<R>(&self, operation: impl FnOnce() -> R) -> Option<R> {
        let _operation = self.0.begin_operation();
        match attempt(|| self.0.apply_to(operation)) {
            Ok(result) => Some(result),
            Err(payload) if is_injected(&*payload) => None,
            Err(payload) => resume_unwind(payload),
        }
    }

    /// Like [`during`](Self::during), and a run may also drop the future where it is pending, which
    /// gives `None` too. The future must complete if it is left alone.
    pub async fn during_async<F: IntoFuture>(&self, operation: F) -> Option<F::Output> {
        let _operation = self.0.begin_operation();
        let mut future = Box::pin(operation.into_future());
        let output = poll_fn(|cx| {
            let polled = self.during(|| match future.as_mut().poll(cx) {
                Poll::Pending if Plan::fails_here(Step::Await, None) => Poll::Ready(None),
                poll => poll.map(Some),
            });
            polled.unwrap_or(Poll::Ready(None))
        })
        .await;
        if output.is_none() {
            // So that the plan sees the rollback.
            self.0.apply_to(|| drop(future));
        }
        output
    }

    /// Tells a mock whether to return an error now, as a disk or a database might.
    ///
    /// Each call while [`during`](Self::during) or [`during_async`](Self::during_async) is running, on
    /// any thread, is one more point, and returns `true` in that point's run. At other times it returns
    /// `false`.
    ///
    /// ```
    /// use std::io;
    /// use unwound::testing::{Faults, check_failures};
    ///
    /// struct Disk { faults: Faults, rows: usize }
    ///
    /// impl Disk {
    ///     fn append(&mut self) -> io::Result<()> {
    ///         if self.faults.should_fail() {
    ///             return Err(io::Error::other("the disk is full"));
    ///         }
    ///         self.rows += 1;
    ///         Ok(())
    ///     }
    /// }
    ///
    /// let found = check_failures(|faults| {
    ///     let mut disk = Disk { faults: faults.clone(), rows: 0 };
    ///     let rows = unwound::Mutex::new(0);
    ///     faults.during(|| -> anyhow::Result<()> {
    ///         let mut rows = rows.lock()?;
    ///         *rows += 1;
    ///         Ok(disk.append()?) // the bug: `lock` keeps the write after a `?`
    ///     });
    ///     assert!(rows.is_poisoned() || *rows.lock().unwrap() == disk.rows);
    /// });
    /// assert!(found.unwrap_err().to_string().contains("should_fail"));
    /// ```
    #[must_use]
    #[track_caller]
    pub fn should_fail(&self) -> bool {
        self.0.gives_error_here(Location::caller())
    }
}

debug_by_name!(impl[] Faults);

/// The first failure that a scenario of [`check_failures`] did not survive. Its text has the line of
/// the lock call or of `should_fail`, the number of the write, and the scenario's own message.
///
/// It is an `Error`, so `?` fails a `proptest!` case or a test with it.
#[derive(Clone, thiserror::Error)]
#[error("{circumstance}, the scenario {panic}{}", if *.follows_rollback { ROLLBACK_HINT } else { "" })]
pub struct Counterexample {
    circumstance: String,
    panic: String,
    follows_rollback: bool,
}

const ROLLBACK_HINT: &str = "\nnote: a transaction was rolled back, and left its lock healthy. If it \
    records something that has already happened, call `must_commit` first, so that a failure poisons \
    the lock; or, if that event often fails, make it between two transactions. If it sent \
    a message too early, send that from `on_commit`";

impl fmt::Debug for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Names the last of the points that a run has `reached`.
fn describe(reached: &[Point]) -> String {
    let Some(&Point { step, at }) = reached.last() else {
        return "with no failure injected".to_owned();
    };
    let awaits = reached.iter().filter(|p| p.step == Step::Await).count();
    let Some(line) = at else {
        return format!("after the future was dropped at await {awaits}, before any lock call");
    };
    let of_this_call = || reached.iter().filter(|point| point.at == at);
    let since_entry = of_this_call().rev().take_while(|p| p.step != Step::Entry);
    let writes = since_entry.filter(|p| p.step == Step::Write).count();
    let what = match step {
        Step::Error => {
            let nth = of_this_call().count();
            return format!("after an error from `should_fail` at {line} (call {nth})");
        }
        Step::Entry | Step::MustCommit => "a panic on entering".to_owned(),
        Step::Write => format!("a panic before write {writes} of"),
        Step::Commit if writes == 0 => "a panic before the commit of".to_owned(),
        Step::Commit => format!("a panic between write {writes} and the commit of"),
        Step::Finish => "a panic before the finish of".to_owned(),
        Step::Await => format!("the future was dropped at await {awaits}, {writes} write(s) after"),
    };
    let visit = match of_this_call().filter(|p| p.step == Step::Entry).count() {
        0 | 1 => String::new(),
        nth => format!(" (visit {nth})"),
    };
    format!("after {what} the lock call at {line}{visit}")
}
