//! Clearing poison under the lock, by a policy or by the user's closure.

use std::ops::DerefMut;
use std::panic::resume_unwind;

use super::Flag;
use super::policy::{Policy, Recovery};
use crate::report::{Payload, Report, announce, attempt, catch};

/// A repair in progress, over any exclusive access `G`. The poison stays unless it succeeds.
pub(crate) struct Repair<'a, G> {
    // Dropped before `access` unlocks.
    pending: Pending<'a>,
    access: G,
}

struct Pending<'a> {
    flag: &'a Flag,
    report: Report,
    succeeded: bool,
}

impl Drop for Pending<'_> {
    fn drop(&mut self) {
        if self.succeeded {
            self.flag.finish_repair();
        } else {
            // `clear_poison` takes no lock, so it may have run while the repair was half done.
            self.flag.set(&self.report);
        }
    }
}

impl<'a, G: DerefMut> Repair<'a, G> {
    /// `None` if the lock is healthy.
    #[inline]
    pub(crate) fn start(flag: &'a Flag, access: G) -> Option<Self> {
        let pending = Pending {
            flag,
            report: flag.is_poisoned().then(|| flag.begin_repair())??,
            succeeded: false,
        };
        Some(Self { pending, access })
    }

    pub(crate) fn parts(&mut self) -> (&mut G::Target, &Report) {
        (&mut self.access, &self.pending.report)
    }

    /// Ends the repair by what its closure did, and then goes on as the closure would have.
    pub(crate) fn settle<E>(mut self, result: Result<Result<(), E>, Payload>) -> Result<(), E> {
        self.pending.succeeded = matches!(result, Ok(Ok(())));
        let news = (self.pending.succeeded).then(|| self.pending.report.repaired());
        drop(self);
        news.iter().for_each(announce);
        result.unwrap_or_else(|payload| resume_unwind(payload))
    }

    /// Calls `f` if the lock is poisoned, and releases `access` in any case.
    pub(crate) fn by_closure<E>(
        flag: &'a Flag,
        access: G,
        f: impl FnOnce(&mut G::Target, &Report) -> Result<(), E>,
    ) -> Result<(), E> {
        Self::start(flag, access).map_or(Ok(()), |mut repair| {
            let (value, report) = repair.parts();
            let result = attempt(|| f(value, report));
            repair.settle(result)
        })
    }

    /// Lets the policy try, if the lock is poisoned, and releases `access` in any case.
    #[inline]
    pub(super) fn by_policy(
        flag: &'a Flag,
        access: G,
        policy: &impl Policy<G::Target>,
    ) -> Result<(), Report> {
        Self::start(flag, access).map_or(Ok(()), |repair| repair.run_policy(policy))
    }

    #[cold]
    fn run_policy<P: Policy<G::Target>>(mut self, policy: &P) -> Result<(), Report> {
        let (value, report) = self.parts();
        let verdict = match catch(|| policy.recover(value, report)) {
            Ok(Recovery::Repaired) => Ok(()),
            Ok(Recovery::Refused) | Err(_) => Err(report.clone()),
        };
        if P::__RESETS && verdict.is_ok() {
            self.pending.flag.count_reset();
        }
        self.settle(Ok(verdict))
    }
}
