//! Clearing poison under the lock, by a policy or by the user's closure.

use std::ops::DerefMut;
use std::panic::resume_unwind;

use super::policy::{Policy, Recovery};
use super::{Flag, Recorded};
use crate::raw::{Access, Call};
use crate::report::{News, Payload, Report, attempt, catch};

/// How often one caller runs the policy, if each time the lock is poisoned again while that runs.
const POLICY_RUNS: usize = 3;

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
    pub(crate) fn settle<E>(self, result: Result<Result<(), E>, Payload>) -> Result<(), E> {
        self.end(matches!(result, Ok(Ok(()))), &mut News::default());
        result.unwrap_or_else(|payload| resume_unwind(payload))
    }

    fn end(mut self, succeeded: bool, news: &mut News) {
        self.pending.succeeded = succeeded;
        if succeeded {
            news.add(self.pending.report.repaired());
        }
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
        if !flag.is_poisoned() {
            return Ok(());
        }
        let mut news = News::default();
        // Moved, so that it unlocks before the news is dropped.
        let mut access = access;
        run_policy(flag, &mut *access, policy, &mut news)
    }
}

/// Lets the policy try, while the caller keeps the lock. The repairs are added to `news`.
#[cold]
pub(super) fn run_policy<T: ?Sized, P: Policy<T>>(
    flag: &Flag,
    value: &mut T,
    policy: &P,
    news: &mut News,
) -> Result<(), Report> {
    // So that a policy which waits for its own async lock gets `AlreadyHeld`, as with a blocking one.
    let _recorded = (!flag.is_used_by_this_thread())
        .then(|| Recorded::new(flag, Call::forever().for_access(Access::Poll)));
    for _ in 0..POLICY_RUNS {
        let Some(mut repair) = Repair::start(flag, &mut *value) else {
            return Ok(());
        };
        // Counted first, since the state that a reset drops may hold leases of this lock.
        let resets = flag.resets();
        flag.set_resets(resets + usize::from(P::__RESETS));
        let (value, report) = repair.parts();
        if !matches!(
            catch(|| policy.recover(value, report)),
            Ok(Recovery::Repaired)
        ) {
            flag.set_resets(resets);
            return Err(report.clone());
        }
        repair.end(true, news);
    }
    flag.check()
}
