//! The points at which `testing::check_failures` can make a thread fail.
//!
//! Without the feature `testing`, reaching one compiles to nothing.

use std::panic::{Location, resume_unwind};

use super::Payload;

/// What a section or a transaction is about to do.
#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(feature = "testing"), expect(dead_code))]
pub(crate) enum Step {
    Entry,
    /// A call of `must_commit` that comes straight after the entry, and takes its place. No code
    /// could guard against a failure before its first statement.
    MustCommit,
    Write,
    Commit,
    Finish,
    /// A future has returned `Pending`, and may be dropped.
    Await,
    /// A mock has called `Faults::should_fail`.
    Error,
}

/// Gives a panic for the caller to resume, if this is where the thread's plan has it fail. `at` is
/// the line that took the lock.
#[inline(always)]
#[cfg_attr(not(feature = "testing"), expect(unused_variables))]
pub(crate) fn reach(step: Step, at: &'static Location<'static>) -> Result<(), Payload> {
    #[cfg(feature = "testing")]
    if super::plan::Plan::fails_here(step, Some(at)) {
        return Err(Box::new(super::plan::INJECTED));
    }
    Ok(())
}

/// Like [`reach`], for a caller that has nothing to do before the unwind. That skips the panic hook,
/// so that the test's output stays quiet.
#[inline(always)]
pub(crate) fn reach_or_unwind(step: Step, at: &'static Location<'static>) {
    reach(step, at).unwrap_or_else(|payload| resume_unwind(payload));
}

/// Tells the thread's plan that a transaction was undone, and left its lock healthy.
#[inline]
pub(crate) fn note_rollback() {
    #[cfg(feature = "testing")]
    super::plan::Plan::note_rollback();
}
