//! The locks that `transact_all` accepts, and the one order in which it takes them.

use std::panic::Location;
use std::ptr;
use std::sync::Arc;

use smallvec::SmallVec;

use super::Member;
use crate::Error;
use crate::poison::{CoreOf, Flag, HoldOf, Lock, RawLock};
use crate::rollback::Rollback;

pub type At = &'static Location<'static>;
pub type MemberOf<'a, L> = Member<<L as Lock>::Value, HoldOf<'a, <L as Lock>::Raw>>;

/// A transactional lock, or a reference or an `Arc` to one. `Kind` keeps async locks apart from
/// blocking ones.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot take part in this `transact_all`",
    note = "`unwound::transact_all` takes `TxMutex` and `TxRwLock`",
    note = "`unwound::tokio::transact_all` takes their async twins"
)]
pub trait TxLock<Kind>: Lock<Value: Rollback> {}

macro_rules! through_pointer {
    ($($pointer:ty),*) => {$(
        impl<L: Lock> Lock for $pointer {
            type Value = L::Value;
            type Raw = L::Raw;
            type Policy = L::Policy;

            fn core(&self) -> &CoreOf<L::Raw, L::Policy> {
                L::core(self)
            }
        }

        impl<Kind, L: TxLock<Kind>> TxLock<Kind> for $pointer {}
    )*};
}
through_pointer!(&L, Arc<L>);

/// The positions of the locks, sorted by address. A lock cannot move while it is borrowed.
pub(crate) fn lock_order<'a>(
    flags: impl IntoIterator<Item = &'a Flag>,
) -> Result<impl Iterator<Item = usize>, Error> {
    let addresses = flags.into_iter().map(|flag| ptr::from_ref(flag).addr());
    let mut order: SmallVec<[(usize, usize); 8]> = addresses.zip(0..).collect();
    order.sort_unstable();
    if order.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        return Err(Error::AlreadyHeld);
    }
    Ok(order.into_iter().map(|(_, position)| position))
}

/// Begins the transaction on one lock, once all of them are held.
pub(crate) fn join<'a, L: Lock<Value: Rollback, Raw: RawLock>>(
    lock: &'a L,
    hold: Option<HoldOf<'a, L::Raw>>,
    at: At,
) -> MemberOf<'a, L> {
    let hold = hold.expect("every position is in the order");
    Member::new(hold, lock.core().closure_origin(at))
}
