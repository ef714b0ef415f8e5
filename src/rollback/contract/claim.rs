//! Taking a value out of a transaction, without a clone.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use sync_wrapper::SyncWrapper;

use super::Scope;
use crate::rollback::machinery::Saved;

/// A removed value that becomes yours when its transaction has committed.
///
/// Until then the log must be able to put it back, which is why `remove` and `pop` only lend. To own
/// a value that is not `Clone`, remove it with one of the `claim*` methods, and return the claim from
/// the transaction, or move it into an [`on_commit`](super::Edit::on_commit) hook.
///
/// ```
/// struct Connection;
///
/// let idle = unwound::TxMutex::new(vec![Connection]);
/// let claim = idle.update(|idle| idle.claim_back())?;
/// let connection: Option<Connection> = claim.and_then(|mut claim| claim.take());
/// assert!(connection.is_some() && idle.read()?.is_empty());
/// # Ok::<(), unwound::Error>(())
/// ```
#[must_use = "dropping a claim gives up the value, as `remove` would"]
pub struct Claim<T> {
    source: Source<T>,
    asked_early: bool,
}

enum Source<T> {
    Value(Arc<HeldValue<T>>),
    /// A whole `Option` was claimed, and it was `Some`.
    Option(Arc<HeldValue<Option<T>>>),
}

struct HeldValue<T> {
    value: Mutex<Option<Saved<T>>>,
    fate: Arc<Fate>,
}

/// What became of the claims of one transaction or savepoint.
#[derive(Default)]
pub(super) struct Fate {
    honoured: AtomicBool,
    void: AtomicBool,
    /// One of them was asked too early and then dropped, so a commit would destroy its value.
    given_up: AtomicBool,
}

/// The log's side of a [`Claim`]. The wrapper keeps a log `Sync` when `T` is not `Send`.
pub struct Escrow<T>(SyncWrapper<Arc<HeldValue<T>>>);

impl Fate {
    pub(super) fn honour(&self) {
        self.honoured.store(true, Ordering::Release);
    }

    pub(super) fn void(&self) {
        self.void.store(true, Ordering::Release);
    }

    pub(super) fn is_given_up(&self) -> bool {
        self.given_up.load(Ordering::Acquire)
    }
}

impl<T> HeldValue<T> {
    fn value(&self) -> MutexGuard<'_, Option<Saved<T>>> {
        self.value.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self) -> Option<T> {
        self.value().take().map(Saved::into_inner)
    }
}

impl<T> Claim<T> {
    /// Takes the value. `None` if the transaction is still running, if a rollback has put the value
    /// back, or if it was taken before.
    ///
    /// A claim that is asked too early can be asked again. If it is dropped instead, the commit is
    /// refused, since it would destroy a value that you wanted.
    pub fn take(&mut self) -> Option<T> {
        if !self.fate().honoured.load(Ordering::Acquire) {
            self.asked_early = true;
            return None;
        }
        match &self.source {
            Source::Value(held) => held.take(),
            Source::Option(held) => held.take()?,
        }
    }

    fn fate(&self) -> &Fate {
        match &self.source {
            Source::Value(held) => &held.fate,
            Source::Option(held) => &held.fate,
        }
    }

    fn new(source: Source<T>) -> Self {
        let asked_early = false;
        Self {
            source,
            asked_early,
        }
    }
}

impl<T> Drop for Claim<T> {
    fn drop(&mut self) {
        if self.asked_early {
            self.fate().given_up.store(true, Ordering::Release);
        }
    }
}

debug_by_name!(impl[T] Claim<T>);

impl Scope<'_> {
    fn fate(self) -> Arc<Fate> {
        // Any that is listed will do: they all end as this scope does.
        let fates = &mut self.status.obligations().fates;
        if fates.is_empty() {
            fates.push(Arc::default());
        }
        Arc::clone(&fates[0])
    }
}

const PENDING: &str = "a claim yields nothing before the commit";

impl<T> Escrow<T> {
    pub(in crate::rollback) fn new(value: Saved<T>, scope: Scope<'_>) -> Self {
        let (value, fate) = (Mutex::new(Some(value)), scope.fate());
        Self(SyncWrapper::new(Arc::new(HeldValue { value, fate })))
    }

    fn held(&mut self) -> &Arc<HeldValue<T>> {
        self.0.get_mut()
    }

    pub(in crate::rollback) fn claim(&mut self) -> Claim<T> {
        Claim::new(Source::Value(Arc::clone(self.held())))
    }

    pub(in crate::rollback) fn peek<R>(&mut self, f: impl FnOnce(&T) -> R) -> R {
        f(self.held().value().as_mut().expect(PENDING).get_mut())
    }

    pub(in crate::rollback) fn take_back(mut self) -> Saved<T> {
        self.held().value().take().expect(PENDING)
    }
}

impl<T> Escrow<Option<T>> {
    pub(in crate::rollback) fn claim_inside(&mut self) -> Claim<T> {
        Claim::new(Source::Option(Arc::clone(self.held())))
    }
}

impl<T> Drop for Escrow<T> {
    /// A void claim must not keep a value alive that no rollback had a place for.
    fn drop(&mut self) {
        let held = self.0.get_mut();
        if held.fate.void.load(Ordering::Acquire) {
            let discarded = held.value().take();
            drop(discarded);
        }
    }
}
