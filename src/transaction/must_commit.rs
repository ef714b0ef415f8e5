//! [`must_commit`].

use std::panic::Location;

use super::{Group, LockSet, MultiPrepared, MultiTransaction, Prepared, Transaction};
use crate::poison::{Hold, Seal};
use crate::report::{Step, reach_or_unwind};
use crate::rollback::{Edit, Rollback, SharedEdit, Status};

/// Declares that a transaction *records* something that has already happened outside the lock, so
/// that to undo it would leave the state wrong about the world.
///
/// From this call on, a panic, an `Err`, a drop or a refused check still undoes the writes, and also
/// poisons, even if nothing was written. The report names this call's line. Over several locks, it
/// poisons them all, whichever edit is passed. An explicit `rollback()` is your word that nothing has
/// happened after all, and leaves the lock healthy. O(1).
///
/// If it is called in a savepoint that then fails, the whole transaction is lost, as after
/// [`irreversible`](Edit::irreversible).
///
/// ```
/// struct Connection;
///
/// let idle = unwound::TxMutex::new(Vec::new());
/// let _ = unwound::catch(|| idle.update(|idle| {
///     unwound::must_commit(idle); // the connection has come back, whatever happens next
///     idle.push(Connection);
///     panic!("a bug");
/// }));
/// assert!(idle.is_poisoned()); // and not one connection short, in silence
/// ```
#[inline]
#[track_caller]
pub fn must_commit(tx: &(impl Transactional + ?Sized)) {
    must_commit_at(tx, Location::caller());
}

pub(crate) fn must_commit_at(tx: &(impl Transactional + ?Sized), at: &'static Location<'static>) {
    Transactional::each_status(tx, &|status| status.must_commit(at), Seal);
    reach_or_unwind(Step::MustCommit, at);
}

/// What [`must_commit`] takes: an [`Edit`] or a slice of them, or any guard of a transaction. Sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not part of a transaction",
    note = "pass an `Edit`, such as the closure's argument or a field of a view, or `&` of the guard",
    note = "a method that takes `&mut self` has no transaction; call `must_commit` before that method, or split it in two"
)]
pub trait Transactional {
    #[doc(hidden)]
    fn each_status(this: &Self, f: &dyn Fn(&Status), _: Seal);
}

impl<T, L> Transactional for Edit<'_, T, L> {
    fn each_status(this: &Self, f: &dyn Fn(&Status), _: Seal) {
        f(Edit::status(this));
    }
}

impl<T> Transactional for SharedEdit<'_, T> {
    fn each_status(this: &Self, f: &dyn Fn(&Status), _: Seal) {
        f(SharedEdit::status(this));
    }
}

impl<T, L> Transactional for [Edit<'_, T, L>] {
    fn each_status(this: &Self, f: &dyn Fn(&Status), _: Seal) {
        this.iter().map(Edit::status).for_each(f);
    }
}

impl<T: Rollback, H: Hold<Target = T>> Transactional for Transaction<'_, T, H> {
    fn each_status(this: &Self, f: &dyn Fn(&Status), _: Seal) {
        this.running.0.any_status().map(f);
    }
}

impl<T: Rollback, H: Hold<Target = T>> Transactional for Prepared<'_, T, H> {
    fn each_status(this: &Self, f: &dyn Fn(&Status), seal: Seal) {
        Transactional::each_status(&this.0, f, seal);
    }
}

impl<S: LockSet<Kind>, Kind> Transactional for MultiTransaction<S, Kind> {
    fn each_status(this: &Self, f: &dyn Fn(&Status), _: Seal) {
        this.running.0.any_status().map(f);
    }
}

impl<S: LockSet<Kind>, Kind> Transactional for MultiPrepared<S, Kind> {
    fn each_status(this: &Self, f: &dyn Fn(&Status), seal: Seal) {
        Transactional::each_status(&this.0, f, seal);
    }
}

impl<X: Transactional + ?Sized> Transactional for &X {
    fn each_status(this: &Self, f: &dyn Fn(&Status), seal: Seal) {
        X::each_status(this, f, seal);
    }
}

impl<X: Transactional + ?Sized> Transactional for &mut X {
    fn each_status(this: &Self, f: &dyn Fn(&Status), seal: Seal) {
        X::each_status(this, f, seal);
    }
}
