//! The state machine of a transaction.
//!
//! The path of a commit is always inlined. The compiler then sees that a small transaction can
//! neither fail nor own anything, and leaves out its log. Every other path is a call into `ending`.

use std::mem::ManuallyDrop;
use std::thread;

use super::ending::{self, DropResult};
use super::group::Group;
use super::member::Member;
use crate::Error;
use crate::poison::policy::Policy;
use crate::poison::{CoreOf, Hold, Origin, RawLock};
use crate::raw::Call;
use crate::report::{Cause, Failure, Payload, Step, attempt, contain};
use crate::rollback::{Commit, Edit, Rollback};

/// A transaction that has begun. Dropping it rolls back, unless it has ended.
pub(crate) struct Running<G: Group>(pub(crate) G);

impl<G: Group> Running<G> {
    #[inline(always)]
    pub(crate) fn begin(group: G) -> Self {
        let mut running = Self(group);
        running.reach(Step::Entry, &mut || ());
        running
    }

    /// A point at which `testing::check_failures` may fail the transaction.
    #[inline(always)]
    pub(crate) fn reach(&mut self, step: Step, drop_result: DropResult<'_>) {
        if cfg!(feature = "testing") {
            ending::fail_if_planned(&mut self.0, step, drop_result);
        }
    }

    /// Ends the transaction, which commits unless there is a `failure`. This is the one place where
    /// it can commit. The caller has run [`prepare`](Self::prepare) in that case.
    #[inline(always)]
    pub(crate) fn conclude(&mut self, failure: Option<Cause>) {
        match failure {
            None => {
                // Asked first: after the unlock, the compiler no longer knows what was stored.
                let owns_something = self.0.owns_something();
                if G::tracks() {
                    self.unlock_tracked();
                } else {
                    self.0.unlock();
                }
                if owns_something && !self.0.drop_only_log() {
                    ending::clear_up(&mut self.0);
                }
            }
            Some(cause) => drop(ending::roll_back(
                &mut self.0,
                Failure::Other(cause, None),
                &mut || (),
            )),
        }
    }

    /// Has the tracked collections drop what they saved, and then unlocks.
    #[inline(always)]
    fn unlock_tracked(&mut self) {
        let panic = Commit::run(|commit| self.0.commit_tracked(commit));
        self.0.unlock();
        if let Some(panic) = panic {
            ending::clear_up_and_resume(&mut self.0, panic);
        }
    }

    /// Runs the checks. Unless it returns `Ok`, the transaction has been rolled back.
    #[inline(always)]
    pub(crate) fn prepare(&mut self) -> Result<(), Error> {
        self.verify(&mut || ())
    }

    #[inline(always)]
    fn verify(&mut self, drop_result: DropResult<'_>) -> Result<(), Error> {
        if self.0.may_be_refused() {
            return ending::verify(&mut self.0, drop_result);
        }
        Ok(())
    }

    /// The steps of a commit that can still fail.
    #[inline(always)]
    fn approve(&mut self, drop_result: DropResult<'_>) -> Result<(), Error> {
        self.reach(Step::Commit, drop_result);
        self.verify(drop_result)
    }

    /// The same, for a closure that returned `value`. A rollback may drop that, to get back a tracked collection.
    #[inline(always)]
    pub(crate) fn approve_returning<R>(&mut self, value: R) -> Result<R, Error> {
        let mut value = Some(value);
        self.approve(&mut || value = None)?;
        Ok(value.expect("only a rollback drops it"))
    }

    #[inline(always)]
    pub(crate) fn commit(&mut self) -> Result<(), Error> {
        self.approve(&mut || ())?;
        self.conclude(None);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn commit_prepared(&mut self) {
        self.reach(Step::Commit, &mut || ());
        self.conclude(None);
    }

    /// Takes in what the closure of a closure form did. Unless that was `Ok`, it rolls back and
    /// goes on as the closure would have.
    #[inline(always)]
    pub(crate) fn review<R, E>(&mut self, result: Result<Result<R, E>, Payload>) -> Result<R, E> {
        match result {
            Ok(Ok(value)) => Ok(value),
            Ok(Err(error)) => {
                self.conclude(Some(Cause::Failed));
                Err(error)
            }
            Err(payload) => ending::resume(&mut self.0, payload, &mut || ()),
        }
    }

    /// Ends a closure form by what its closure did, and then goes on as the closure would have.
    #[inline(always)]
    pub(crate) fn settle<R, E: From<Error>>(
        &mut self,
        result: Result<Result<R, E>, Payload>,
    ) -> Result<R, E> {
        let value = self.review(result)?;
        if G::tracks() {
            let value = self.approve_returning(value)?;
            self.conclude(None);
            return Ok(value);
        }
        self.commit()?;
        Ok(value)
    }
}

impl<T: Rollback, H: Hold<Target = T>> Running<Member<T, H>> {
    #[inline(always)]
    pub(crate) fn on(hold: H, origin: Origin) -> Self {
        Self::begin(Member::new(hold, origin))
    }

    /// Begins a new transaction in the place of one that has ended.
    pub(crate) fn begin_again(&mut self, hold: H, origin: Origin) {
        self.0 = Member::new(hold, origin);
        self.reach(Step::Entry, &mut || ());
    }

    /// The closure form over one lock. It begins the transaction too, so that the log never moves.
    #[inline(always)]
    pub(crate) fn run<R, E: From<Error>>(
        hold: H,
        origin: Origin,
        f: impl FnOnce(&mut Edit<'_, T>) -> Result<R, E>,
    ) -> Result<R, E> {
        // Every way out of `settle` has ended the transaction, which then owns nothing.
        let mut running = ManuallyDrop::new(Self::on(hold, origin));
        let result = attempt(|| f(&mut running.0.edit()));
        running.settle(result)
    }

    /// Ends the transaction by std's rule, if it is still open. After a panic that began inside,
    /// it is left to be dropped.
    #[inline]
    pub(crate) fn commit_unless_panicked(&mut self) {
        if !self.0.is_open() {
            return;
        }
        if thread::panicking() {
            self.commit_during_unwind();
        } else if let Err(refusal) = self.commit() {
            panic_with(&refusal);
        }
    }

    #[cold]
    fn commit_during_unwind(&mut self) {
        if !self.0.origin.panic_began_inside() {
            contain(|| drop(self.commit()));
        }
    }
}

#[cold]
fn panic_with(refusal: &Error) -> ! {
    panic!("{refusal}")
}

impl<G: Group> Drop for Running<G> {
    #[inline]
    fn drop(&mut self) {
        if self.0.is_open() {
            ending::abandon(&mut self.0);
        }
    }
}

impl<S: RawLock<Value: Rollback>, P: Policy<S::Value>> CoreOf<S, P> {
    /// Takes the lock, and runs `f` as a transaction.
    #[inline]
    pub(crate) fn transact<R, E: From<Error>>(
        &self,
        call: Call,
        f: impl FnOnce(&mut Edit<'_, S::Value>) -> Result<R, E>,
    ) -> Result<R, E> {
        let hold = self.hold(call)?;
        Running::run(hold, self.closure_origin(call.at), f)
    }
}
