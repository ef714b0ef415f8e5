//! Taking a value out of a transaction, without a clone.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::kept::Kept;

/// A removed value that becomes yours when its transaction has committed.
///
/// Until then the log must be able to put it back, which is why `remove` and `pop` only lend. To own
/// a value that is not `Clone`, remove it with `claim`, and return the claim from the transaction.
///
/// ```
/// struct Connection;
///
/// let idle = unwound::TxMutex::new(vec![Connection]);
/// let claim = idle.update(|idle| idle.claim(0))?;
/// let connection: Option<Connection> = claim.and_then(|mut claim| claim.take());
/// assert!(connection.is_some() && idle.read()?.is_empty());
/// # Ok::<(), unwound::Error>(())
/// ```
#[must_use = "dropping a claim gives up the value, as `remove` would"]
pub struct Claim<T>(Arc<Mutex<Option<Kept<T>>>>);

/// The log's side of a [`Claim`].
pub struct Escrow<T>(Claim<T>);

impl<T> Claim<T> {
    pub(super) fn new(value: T) -> (Self, Escrow<T>) {
        let shared = Arc::new(Mutex::new(Some(Kept::new(value))));
        (Self(Arc::clone(&shared)), Escrow(Self(shared)))
    }

    /// Takes the value. `None` if the transaction is still running, if a rollback has put the value
    /// back, or if it was taken before.
    pub fn take(&mut self) -> Option<T> {
        let slot = Arc::get_mut(&mut self.0)?.get_mut();
        let kept = slot.unwrap_or_else(PoisonError::into_inner).take()?;
        Some(kept.into_inner())
    }
}

impl<T> Escrow<T> {
    pub(super) fn take_back(self) -> Kept<T> {
        let kept = (self.0.0.lock().unwrap_or_else(PoisonError::into_inner)).take();
        kept.expect("a claim cannot be taken while its escrow lives")
    }
}

impl<T> fmt::Debug for Claim<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Claim").finish_non_exhaustive()
    }
}
