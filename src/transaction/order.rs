//! The one order in which `transact_all` takes locks.

use std::ptr;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::Error;
use crate::poison::{Core, Flag, Shell};
use crate::rollback::Rollback;

/// A transactional lock, or a reference or an `Arc` to one. `Kind` keeps async locks apart from
/// blocking ones.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot take part in this `transact_all`",
    note = "`unwound::transact_all` takes `TxMutex` and `TxRwLock`",
    note = "`unwound::tokio::transact_all` takes their async twins"
)]
pub trait TxLock<Kind>: Shell<Value: Rollback> {}

macro_rules! through_pointer {
    ($($pointer:ty),*) => {$(
        impl<L: Shell> Shell for $pointer {
            type Value = L::Value;
            type Raw = L::Raw;
            type Policy = L::Policy;

            fn core(&self) -> &Core<L::Raw, L::Policy> {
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
