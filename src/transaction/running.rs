//! The state machine of a transaction.

use std::mem::ManuallyDrop;
use std::panic::{Location, resume_unwind};
use std::thread;

use super::aftermath::Aftermath;
use super::group::{Edits, Group, Lend};
use super::member::Member;
use crate::Error;
use crate::poison::policy::Policy;
use crate::poison::{CoreOf, Hold, Origin, RawLock};
use crate::raw::Wait;
use crate::report::{Cause, Failure, Outcome, Payload, Report, attempt, contain};
use crate::rollback::{Edit, Rollback};

/// A transaction that has begun. Dropping it rolls back, unless it has ended.
pub(crate) struct Running<G: Group>(pub(crate) G);

impl<G: Group> Running<G> {
    /// Ends the transaction, which commits unless there is a `failure`. This is the one place that
    /// decides it. Returns the report of a state that could not be restored.
    ///
    /// Afterwards a single `Member` owns nothing, so the hot paths forget it. Its drop glue is
    /// never inlined, and would keep the log out of registers.
    #[inline(always)]
    fn conclude(&mut self, failure: Option<Failure<'_>>) -> Option<Report> {
        let Some(failure) = failure else {
            self.0.unlock();
            self.0.discard();
            return None;
        };
        self.undo_and_unlock(failure)
    }

    #[cold]
    fn undo_and_unlock(&mut self, failure: Failure<'_>) -> Option<Report> {
        let mut aftermath = Aftermath::new(failure);
        self.0.undo(&mut aftermath);
        self.0.unlock();
        let damage = aftermath.announce();
        if matches!(failure, Failure::Caught(_)) || thread::panicking() {
            self.0.discard_quietly();
        } else {
            self.0.discard();
        }
        damage
    }

    #[inline(always)]
    pub(crate) fn commit(&mut self) -> Result<(), Error> {
        match attempt(|| self.0.verify()) {
            Ok(Ok(())) => {
                self.conclude(None);
                Ok(())
            }
            Ok(Err(refusal)) => Err(self.refuse(refusal)),
            Err(payload) => self.resume(payload),
        }
    }

    /// Ends the transaction by std's rule, if it is still open.
    #[inline]
    pub(crate) fn commit_unless_panicked(&mut self) {
        let Some(origin) = self.0.open_origin() else {
            return;
        };
        if !thread::panicking() {
            if let Err(refusal) = self.commit() {
                panic!("{refusal}");
            }
        } else if !origin.panic_began_inside() {
            contain(|| drop(self.commit()));
        }
    }

    pub(super) fn roll_back(&mut self, cause: Cause) {
        self.conclude(Some(Failure::Other(cause, None)));
    }

    #[cold]
    fn refuse(&mut self, refusal: Report) -> Error {
        match self.conclude(Some(Failure::Other(Cause::Violated, refusal.message()))) {
            Some(damage) if damage.outcome() == Outcome::Poisoned => Error::Poisoned(damage),
            damage => Error::Violated(damage.unwrap_or(refusal)),
        }
    }

    #[cold]
    fn resume(&mut self, payload: Payload) -> ! {
        self.conclude(Some(Failure::Caught(&payload)));
        resume_unwind(payload)
    }

    /// Ends a closure form by what its closure did, and then goes on as the closure would have.
    #[inline(always)]
    pub(crate) fn settle<R, E: From<Error>>(
        &mut self,
        result: Result<Result<R, E>, Payload>,
    ) -> Result<R, E> {
        match result {
            Ok(Ok(value)) => {
                self.commit()?;
                Ok(value)
            }
            Ok(Err(error)) => {
                self.roll_back(Cause::Failed);
                Err(error)
            }
            Err(payload) => self.resume(payload),
        }
    }

    /// The closure form over several locks.
    pub(crate) fn run_all<R, E: From<Error>>(
        mut self,
        f: impl for<'r, 'e> FnOnce(<G as Lend<'r, 'e>>::Lent) -> Result<R, E>,
    ) -> Result<R, E>
    where
        G: for<'r, 'e> Lend<'r, 'e> + for<'e> Edits<'e>,
    {
        let result = attempt(|| f(G::lend(&mut self.0.edits())));
        self.settle(result)
    }
}

impl<T: Rollback, H: Hold<Target = T>> Running<Member<T, H>> {
    #[inline(always)]
    pub(crate) fn edit(&mut self) -> Edit<'_, T> {
        self.0.edit()
    }

    /// The closure form over one lock. It begins the transaction too, so that the log never moves.
    #[inline(always)]
    pub(crate) fn run<R, E: From<Error>>(
        hold: H,
        origin: Origin,
        f: impl FnOnce(&mut Edit<'_, T>) -> Result<R, E>,
    ) -> Result<R, E> {
        // Every way out of `settle` has concluded.
        let mut running = ManuallyDrop::new(Self(Member::new(hold, origin)));
        let result = attempt(|| f(&mut running.edit()));
        running.settle(result)
    }
}

impl<G: Group> Drop for Running<G> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(origin) = self.0.open_origin() {
            self.conclude(Some(origin.dropped()));
        }
    }
}

impl<S: RawLock<Value: Rollback>, P: Policy<S::Value>> CoreOf<S, P> {
    /// Takes the lock, and runs `f` as a transaction.
    #[inline]
    pub(crate) fn transact<R, E: From<Error>>(
        &self,
        wait: Wait,
        at: &'static Location<'static>,
        f: impl FnOnce(&mut Edit<'_, S::Value>) -> Result<R, E>,
    ) -> Result<R, E> {
        let hold = self.hold(wait)?;
        Running::run(hold, self.closure_origin(at), f)
    }
}
