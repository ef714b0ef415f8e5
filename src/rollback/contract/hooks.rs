//! Closures that run once a transaction has ended and its locks are free.

use std::mem;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::report::contain;
use crate::rollback::machinery::HeapList;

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
    undecided: HeapList<Hook>,
    /// Those whose scope has failed. They are apart, so that no later failure has to pass them.
    failed: HeapList<Hook>,
}

impl Hooks {
    pub(super) fn add(&mut self, run: Run, call: Box<dyn FnOnce() + Send>) {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let serial = NEXT.fetch_add(1, Relaxed);
        self.undecided.keep(Hook { serial, run, call });
    }

    pub(super) fn fail(&mut self) {
        for hook in self.undecided.as_vec().drain(..) {
            let run = match hook.run {
                Run::OnRollback => Run::Always,
                _ => Run::Never,
            };
            self.failed.keep(Hook { run, ..hook });
        }
    }

    /// Fails the scope, and drops the commit hooks now. Says whether there were any.
    pub(super) fn drop_commit_hooks(&mut self) -> bool {
        self.fail();
        let mut has_dropped = false;
        for hook in (self.failed.as_vec()).extract_if(.., |hook| hook.run == Run::Never) {
            has_dropped = true;
            contain(|| drop(hook));
        }
        has_dropped
    }

    pub(super) fn absorb(&mut self, other: &mut Self) {
        self.undecided.absorb_unordered(&mut other.undecided);
        self.failed.absorb_unordered(&mut other.failed);
    }

    /// A step for each hook, in order. One that is not due is only dropped, which may panic too.
    pub(crate) fn into_steps(mut self) -> impl Iterator<Item = impl FnOnce()> {
        self.undecided.absorb(&mut self.failed);
        let mut all = mem::take(self.undecided.as_vec());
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
