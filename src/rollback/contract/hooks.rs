//! Closures that run once a transaction has ended and its locks are free.

use std::mem;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Run {
    OnCommit,
    OnRollback,
    /// A rollback hook whose scope has failed.
    Always,
    /// A commit hook whose scope has failed.
    Never,
}

struct Hook {
    /// The order of registration, which spans savepoints and the locks of a `transact_all`.
    serial: u64,
    run: Run,
    call: Box<dyn FnOnce() + Send>,
}

#[derive(Default)]
pub(crate) struct Hooks {
    /// Those that wait for their scope to end.
    undecided: Vec<Hook>,
    /// Those whose scope has failed. They are apart, so that no later failure has to pass them.
    failed: Vec<Hook>,
}

impl Hooks {
    pub(super) fn add(&mut self, run: Run, call: Box<dyn FnOnce() + Send>) {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let serial = NEXT.fetch_add(1, Relaxed);
        self.undecided.push(Hook { serial, run, call });
    }

    pub(super) fn fail(&mut self) {
        for hook in self.undecided.drain(..) {
            let run = match hook.run {
                Run::OnRollback => Run::Always,
                _ => Run::Never,
            };
            self.failed.push(Hook { run, ..hook });
        }
    }

    pub(super) fn absorb(&mut self, other: &mut Self) {
        for (ours, theirs) in [
            (&mut self.undecided, &mut other.undecided),
            (&mut self.failed, &mut other.failed),
        ] {
            if theirs.len() > ours.len() {
                mem::swap(ours, theirs);
            }
            ours.append(theirs);
        }
    }

    /// A step for each hook, in order. One that is not due is only dropped, which may panic too.
    pub(crate) fn into_steps(mut self) -> impl Iterator<Item = impl FnOnce()> {
        let mut all = self.undecided;
        all.append(&mut self.failed);
        all.sort_unstable_by_key(|hook| match hook.run {
            Run::Always => (0, !hook.serial),
            _ => (1, hook.serial),
        });
        all.into_iter().map(|Hook { run, call, .. }| {
            move || {
                if matches!(run, Run::Always | Run::OnCommit) {
                    call();
                }
            }
        })
    }
}
