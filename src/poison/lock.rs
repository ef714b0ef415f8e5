//! The inside of every lock type, and the calls on it that take no lock.

use std::any::type_name;
use std::panic::Location;

use super::policy::Policy;
use super::{Damage, Flag, Occupant, Origin, Repair};
use crate::PoisonError;
use crate::raw::const_unless_loom;
use crate::report::{Cause, Failure, Report, announce};

/// Where a lock keeps its value.
pub trait Storage {
    type Value: ?Sized;
    /// What the raw lock needs kept beside it, or `()`.
    type Gate;

    fn value_mut(&mut self) -> &mut Self::Value;

    /// Whether a guard that can write has been leaked, and still has the lock.
    fn has_leak(&mut self, flag: &Flag, gate: &Self::Gate) -> bool;

    /// The occupant of a cell. No guard of one is alive while `&self` is, so any is a leak.
    #[inline]
    fn cell_occupant(_: &Self::Gate) -> Option<&Occupant> {
        None
    }

    /// Hears that the poison was cleared by a caller that has no guard.
    fn poison_cleared(_: &Self::Gate) {}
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
        if let Some(leaked) = R::cell_occupant(&self.gate).filter(|cell| cell.is_writing()) {
            // Readers may race here. One that finds the cell freed must find the poison too.
            let report = self.poison_unlocked(Location::caller(), Cause::Forgotten, None);
            leaked.leave();
            announce(&report);
        }
        &self.flag
    }

    #[cold]
    #[must_use]
    fn poison_unlocked(
        &self,
        at: &'static Location<'static>,
        cause: Cause,
        text: Option<&str>,
    ) -> Report {
        let failure = Failure::Other(cause, text);
        let (origin, state) = (self.closure_origin(at), type_name::<R::Value>());
        origin.poison(&self.flag, state, failure, Damage::default())
    }

    #[track_caller]
    pub(crate) fn poison(&self, why: &str) {
        self.audited_flag();
        announce(&self.poison_unlocked(Location::caller(), Cause::Requested, Some(why)));
    }

    #[track_caller]
    pub(crate) fn clear_poison(&self) {
        if let Some(report) = self.audited_flag().clear() {
            R::poison_cleared(&self.gate);
            announce(&report.repaired());
        }
    }

    #[inline]
    #[track_caller]
    pub(crate) fn get_mut(&mut self) -> Result<&mut R::Value, PoisonError<&mut R::Value>> {
        self.audited_flag();
        if self.raw.has_leak(&self.flag, &self.gate) && self.flag.is_first_leak() {
            announce(&self.poison_unlocked(Location::caller(), Cause::Forgotten, None));
        }
        let value = self.raw.value_mut();
        let verdict = Repair::by_policy(&self.flag, &mut *value, &self.policy);
        PoisonError::check(value, verdict)
    }
}
