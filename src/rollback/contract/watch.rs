//! How the module `testing` learns of a transaction's writes. Without that feature, this is empty.

use std::panic::Location;
#[cfg(feature = "testing")]
use std::sync::Arc;

#[derive(Clone, Default)]
pub(crate) enum Watch {
    #[default]
    Nobody,
    /// Each write is a failure point of the lock that was taken at this line.
    #[cfg(feature = "testing")]
    LockCall(&'static Location<'static>),
    /// Called before each write, on whichever thread makes it.
    #[cfg(feature = "testing")]
    Fuse(Arc<dyn Fn() + Send + Sync + std::panic::RefUnwindSafe>),
}

impl Watch {
    #[inline]
    pub(crate) fn of_lock_call(at: &'static Location<'static>) -> Self {
        cfg_select! {
            feature = "testing" => Self::LockCall(at),
            _ => { _ = at; Self::Nobody }
        }
    }

    #[inline]
    pub(super) fn before_write(&self) {
        match self {
            Self::Nobody => {}
            #[cfg(feature = "testing")]
            Self::LockCall(at) => crate::report::reach_or_unwind(crate::report::Step::Write, at),
            #[cfg(feature = "testing")]
            Self::Fuse(burn) => burn(),
        }
    }
}
