//! Closures that run once a transaction has ended and its locks are free.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::rollback::machinery::append;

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
pub(crate) struct Hooks(Vec<Hook>);

impl Hooks {
    pub(super) fn add(&mut self, run: Run, call: Box<dyn FnOnce() + Send>) {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let serial = NEXT.fetch_add(1, Relaxed);
        self.0.push(Hook { serial, run, call });
    }

    pub(super) fn fail(&mut self) {
        for hook in &mut self.0 {
            hook.run = match hook.run {
                Run::OnRollback | Run::Always => Run::Always,
                Run::OnCommit | Run::Never => Run::Never,
            };
        }
    }

    pub(super) fn absorb(&mut self, other: &mut Self) {
        append(&mut self.0, &mut other.0);
    }

    /// A step for each hook, in order. One that is not due is only dropped, which may panic too.
    pub(crate) fn into_steps(mut self) -> impl Iterator<Item = impl FnOnce()> {
        self.0.sort_unstable_by_key(|hook| match hook.run {
            Run::Always => (0, !hook.serial),
            _ => (1, hook.serial),
        });
        self.0.into_iter().map(|Hook { run, call, .. }| {
            move || {
                if matches!(run, Run::Always | Run::OnCommit) {
                    call();
                }
            }
        })
    }
}
