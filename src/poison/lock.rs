//! The inside of every lock type, and the calls on it that take no lock.

use std::any::type_name;
use std::panic::Location;

use super::policy::Policy;
use super::{Flag, Origin, Repair};
use crate::PoisonError;
use crate::raw::const_unless_loom;
use crate::report::{Cause, Failure, announce};

/// Where a lock keeps its value.
pub trait Storage {
    type Value: ?Sized;
    /// What the raw lock needs kept beside it, or `()`.
    type Gate;

    /// Whether guards borrow it exclusively, so that none is alive while `&self` is.
    const IS_CELL: bool = false;

    fn value_mut(&mut self) -> &mut Self::Value;
}

/// A public lock type.
pub trait Lock {
    type Value: ?Sized;
    type Raw: ?Sized + Storage<Value = Self::Value>;
    type Policy: Policy<Self::Value>;

    fn core(&self) -> &CoreOf<Self::Raw, Self::Policy>;
}

pub type CoreOf<R, P> = Core<R, P, <R as Storage>::Gate>;

/// `G` is always `R::Gate`. If it were written so, the lock could not coerce to an unsized one.
pub struct Core<R: ?Sized, P, G = ()> {
    pub(crate) flag: Flag,
    pub(crate) gate: G,
    pub(super) policy: P,
    // Last, so that the lock can coerce to an unsized one.
    pub(crate) raw: R,
}

impl<R, P, G> Core<R, P, G> {
    const_unless_loom! {
        pub(crate) fn new(raw: R, gate: G, policy: P) -> Self {
            Self { flag: Flag::new(), gate, policy, raw }
        }
    }
}

impl<R: ?Sized + Storage, P: Policy<R::Value>> CoreOf<R, P> {
    #[inline]
    pub(crate) fn closure_origin(&self, at: &'static Location<'static>) -> Origin {
        Origin::of_closure(at).under::<R::Value, P>()
    }

    #[inline]
    pub(crate) fn guard_origin(&self, at: &'static Location<'static>) -> Origin {
        Origin::of_guard(at).under::<R::Value, P>()
    }

    /// The flag, once a cell's leaked guard has been turned into poison.
    #[inline]
    #[track_caller]
    pub(crate) fn audited_flag(&self) -> &Flag {
        if R::IS_CELL {
            let at = Location::caller();
            (self.flag).evict_leak(|| self.poison_unlocked(at, Cause::Forgotten, None));
        }
        &self.flag
    }

    #[cold]
    fn poison_unlocked(&self, at: &'static Location<'static>, cause: Cause, text: Option<&str>) {
        let failure = Failure::Other(cause, text);
        let (origin, state) = (self.closure_origin(at), type_name::<R::Value>());
        announce(&origin.poison(&self.flag, state, failure, None));
    }

    #[track_caller]
    pub(crate) fn poison(&self, why: &str) {
        self.audited_flag();
        self.poison_unlocked(Location::caller(), Cause::Requested, Some(why));
    }

    #[track_caller]
    pub(crate) fn clear_poison(&self) {
        if let Some(report) = self.audited_flag().clear() {
            announce(&report.repaired());
        }
    }

    #[inline]
    #[track_caller]
    pub(crate) fn get_mut(&mut self) -> Result<&mut R::Value, PoisonError<&mut R::Value>> {
        self.audited_flag();
        if !R::IS_CELL && self.flag.has_new_leak() {
            self.poison_unlocked(Location::caller(), Cause::Forgotten, None);
        }
        let value = self.raw.value_mut();
        let verdict = Repair::by_policy(&self.flag, &mut *value, &self.policy);
        PoisonError::check(value, verdict)
    }
}
