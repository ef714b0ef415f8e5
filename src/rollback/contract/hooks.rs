//! Closures that run once a transaction has ended and its locks are free.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{mem, thread};

use crate::report::{Payload, attempt, contain};
use crate::rollback::machinery::List;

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
        self.0.add(Hook { serial, run, call });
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
        self.0.absorb(mem::take(&mut other.0));
    }

    /// Calls `first`, and then the hooks that are due. None is stopped by another's panic. The
    /// first panic goes on at the end, unless the thread is unwinding already.
    pub(crate) fn run_after(&mut self, first: &mut dyn FnMut()) {
        if self.0.is_empty() {
            return first();
        }
        let mut panic: Option<Payload> = None;
        let mut step = |step: &mut dyn FnMut()| match &panic {
            None if !thread::panicking() => panic = attempt(step).err(),
            _ => contain(step),
        };
        step(first);
        let mut hooks = mem::take(&mut self.0);
        hooks.sort_unstable_by_key(|hook| match hook.run {
            Run::Always => (0, !hook.serial),
            _ => (1, hook.serial),
        });
        for hook in hooks {
            let is_due = matches!(hook.run, Run::Always | Run::OnCommit);
            // One that is not due is dropped inside the step, as its captures may panic too.
            let mut call = Some(hook.call);
            step(&mut || call.take().filter(|_| is_due).map_or((), |call| call()));
        }
        if let Some(payload) = panic {
            resume_unwind(payload);
        }
    }
}
