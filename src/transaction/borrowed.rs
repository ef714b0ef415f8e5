//! Transactions on a value that is only borrowed: no lock and no cell.

use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::panic::Location;
use std::sync::LazyLock;

use super::{Running, Transaction, ending};
use crate::Error;
use crate::poison::{Flag, Hold, Origin};
use crate::report::{Cause, Failure, attempt};
use crate::rollback::{Edit, Rollback};

/// The transaction of [`begin`].
pub type BorrowedTransaction<'a, T> = Transaction<'a, T, BorrowedHold<'a, T>>;

/// The hold of a value that has no lock.
pub struct BorrowedHold<'a, T>(&'a mut T);

/// Runs `f` as a transaction on a borrowed value: in a `&mut self` method, in an actor, or behind
/// someone else's lock.
///
/// The writes stay if `f` returns `Ok` and the checks pass. `Err` and a panic undo them. Hooks run, and
/// displaced values are dropped, before this returns, so under any lock that the caller has.
///
/// # Errors
///
/// The error of `f`, or [`Error::Violated`] if a check failed.
///
/// [`Error::Poisoned`], in place of either, if the writes could not be undone or
/// [`must_commit`](crate::must_commit) was called. The value is then not whole, and **nothing
/// remembers that**: only this caller and the [observer](crate::observe) are told. A
/// [`TxCell`](crate::TxCell) tells the next caller too.
///
/// # Panics
///
/// If `f` or a check does, after the rollback.
///
/// # Examples
///
/// ```
/// use unwound::{Rollback, tracked::Tracked};
///
/// #[derive(Default, Rollback)]
/// #[rollback(tracked)]
/// struct Cart { items: Tracked<Vec<String>>, cents: u32 }
///
/// impl Cart {
///     fn add(&mut self, item: &str, price: &str) -> anyhow::Result<()> {
///         unwound::transact(self, |cart| {
///             cart.items.push(item.to_owned());
///             cart.cents += price.parse::<u32>()?;
///             Ok(())
///         })
///     }
/// }
///
/// let mut cart = Cart::default();
/// assert!(cart.add("tea", "a lot").is_err());
/// assert!(cart.items.is_empty());
/// ```
#[inline]
#[track_caller]
pub fn transact<T: Rollback, R, E: From<Error>>(
    value: &mut T,
    f: impl FnOnce(&mut Edit<'_, T>) -> Result<R, E>,
) -> Result<R, E> {
    let origin = Origin::of_closure(Location::caller()).without_lock();
    // Every way out has ended the transaction, which then owns nothing.
    let mut running = ManuallyDrop::new(Running::on(BorrowedHold(value), origin));
    match attempt(|| f(&mut running.0.edit())) {
        Ok(Err(error)) => {
            let damage = ending::roll_back(
                &mut running.0,
                Failure::Other(Cause::Failed, None),
                &mut || (),
            );
            Err(damage.map_or(error, |report| Error::Poisoned(report).into()))
        }
        result => running.settle(result),
    }
}

/// Begins a transaction on a borrowed value, which any drop undoes. This is the guard form of
/// [`transact`], for [`prepare`](Transaction::prepare), for [marks](Transaction::mark), and for a
/// transaction that spans an await.
///
/// If a drop or a `rollback` cannot undo the writes, it has no result to say so in. It tells the
/// [observer](crate::observe), or if there is none, prints the report to standard error. If the guard
/// is leaked, its writes stay and nobody is told.
///
/// ```
/// let mut names = unwound::tracked::Tracked::new(vec!["a"]);
/// let mut tx = unwound::begin(&mut names);
/// tx.push("b");
/// drop(tx);
/// assert_eq!(names, ["a"]);
/// ```
#[inline]
#[track_caller]
pub fn begin<T: Rollback>(value: &mut T) -> BorrowedTransaction<'_, T> {
    let origin = Origin::of_guard(Location::caller()).without_lock();
    Transaction::new(BorrowedHold(value), origin)
}

impl<T> Hold for BorrowedHold<'_, T> {
    /// An origin that is `without_lock` never sets it.
    fn flag(&self) -> &Flag {
        static UNUSED: LazyLock<Flag> = LazyLock::new(Flag::new);
        &UNUSED
    }
}

impl<T> Deref for BorrowedHold<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.0
    }
}

impl<T> DerefMut for BorrowedHold<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.0
    }
}
