//! [`Lease`]: a committed reservation that is given back unless it is kept.

use std::any::type_name;
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::panic::{Location, RefUnwindSafe, UnwindSafe};

use sync_wrapper::SyncWrapper;

use crate::Error;
use crate::poison::{Damage, Lock, RawLock};
use crate::raw::{Call, Wait};
use crate::report::{Cause, Failure, announce, attempt, contain};
use crate::rollback::{Edit, Rollback};
use crate::transaction::{Running, must_commit_at};

/// Something that a transaction reserved, and that any drop gives back. It holds no lock, is `Send`
/// if its token `K` is, and derefs to the token.
///
/// It comes from [`TxMutex::lease`](crate::TxMutex::lease) and its like. A drop waits for the lock,
/// and runs the give-back as a transaction. It never panics, and never waits for its own thread.
/// Instead, the lock is poisoned if the give-back
///
/// - panics, or is refused by a check;
/// - cannot run, because the dropping thread has a guard of that lock, or would deadlock by waiting
///   for it, or because it is poisoned already and its policy does not repair it.
///
/// If [`Reset`](crate::policy::Reset) has replaced the state since, the reservation went with it, and
/// a drop gives nothing back. After any other repair, the give-back runs.
///
/// To let go of a lease inside a transaction on its lock, [`keep`](Self::keep) it and do the
/// give-back's work there, or move it into an [`on_commit`](Edit::on_commit) hook.
#[must_use = "dropping a lease gives it back at once"]
pub struct Lease<'a, K> {
    /// `None` once it has been kept or given back.
    parts: Option<(K, SyncWrapper<GiveBack<'a, K>>)>,
}

type GiveBack<'a, K> = Box<dyn FnOnce(K) + Send + 'a>;

const PRESENT: &str = "a lease has its token until it is consumed";

impl<'a, K> Lease<'a, K> {
    /// Runs `take` as a transaction on `lock`. `owner` is the lease's way back to the same lock.
    #[track_caller]
    pub(super) fn take<L: Lock<Value: Rollback, Raw: RawLock>, E: From<Error>>(
        lock: &L,
        owner: impl Deref<Target = L> + Send + 'a,
        take: impl FnOnce(&mut Edit<'_, L::Value>) -> Result<K, E>,
        give_back: impl FnOnce(&mut Edit<'_, L::Value>, K) + Send + 'a,
    ) -> Result<Self, E> {
        let (core, at) = (lock.core(), Location::caller());
        let hold = core.hold(Call::forever())?;
        let resets = core.flag.resets();
        let mut running = Running::on(hold, core.closure_origin(at));
        let result = attempt(|| take(&mut running.0.edit()));
        let token = running.review(result)?;
        let token = running.approve_returning(token)?;
        let give_back: GiveBack<'a, K> =
            Box::new(move |token| run_give_back(&*owner, at, resets, |tx| give_back(tx, token)));
        // Made before the commit, so that a panic in a hook or a destructor gives it back.
        let lease = Self {
            parts: Some((token, SyncWrapper::new(give_back))),
        };
        running.conclude(None);
        Ok(lease)
    }

    /// Ends the lease with no give-back, and returns the token.
    pub fn keep(mut self) -> K {
        self.parts.take().expect(PRESENT).0
    }
}

fn run_give_back<L: Lock<Value: Rollback, Raw: RawLock>>(
    lock: &L,
    at: &'static Location<'static>,
    resets: usize,
    give_back: impl FnOnce(&mut Edit<'_, L::Value>),
) {
    let core = lock.core();
    let origin = core.closure_origin(at);
    match core.hold(Call::new(Wait::Forever, at)) {
        Ok(hold) if core.flag.resets() != resets => drop(hold),
        Ok(hold) => drop(Running::run::<_, Error>(hold, origin, |tx| {
            Edit::status(tx).note_give_back();
            must_commit_at(tx, at);
            give_back(tx);
            Ok(())
        })),
        // The thread has a guard, so any reset that is under way is its own.
        Err(Error::AlreadyHeld) if core.flag.resets() != resets => {}
        Err(error) => {
            let why = match error {
                Error::AlreadyHeld => {
                    "its lease was dropped by a thread that has a guard of the lock".to_owned()
                }
                Error::Deadlock(cycle) => format!("its lease could not be given back, as {cycle}"),
                _ => "its lease was dropped while the lock was poisoned".to_owned(),
            };
            let failure = Failure::Other(Cause::Abandoned, Some(&why));
            let damage = Damage {
                undo_error: None,
                is_out_of_date: true,
            };
            announce(&origin.poison(&core.flag, type_name::<L::Value>(), failure, damage));
        }
    }
}

impl<K> Drop for Lease<'_, K> {
    fn drop(&mut self) {
        if let Some((token, give_back)) = self.parts.take() {
            contain(|| give_back.into_inner()(token));
        }
    }
}

impl<K> Deref for Lease<'_, K> {
    type Target = K;

    fn deref(&self) -> &K {
        &self.parts.as_ref().expect(PRESENT).0
    }
}

impl<K> DerefMut for Lease<'_, K> {
    fn deref_mut(&mut self) -> &mut K {
        &mut self.parts.as_mut().expect(PRESENT).0
    }
}

impl<K: fmt::Debug> fmt::Debug for Lease<'_, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Lease").field(&**self).finish()
    }
}

impl<K: UnwindSafe> UnwindSafe for Lease<'_, K> {}
impl<K: RefUnwindSafe> RefUnwindSafe for Lease<'_, K> {}
