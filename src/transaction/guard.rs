//! [`Transaction`]: the guard form.

use std::marker::PhantomData;
use std::mem;
use std::ops::{Deref, DerefMut};

use super::{Member, Prepared, Running};
use crate::Error;
use crate::poison::{Hold, MutexHold, Origin, guard_traits};
use crate::report::Cause;
use crate::rollback::sets::Mark;
use crate::rollback::{Edit, Marks, Rollback, View};
use crate::tracked::{self, Track};

/// A transaction whose writes stay only after [`commit`](Self::commit). Any drop undoes them.
///
/// It derefs to `&T`, and for [tracked](crate::tracked) state to `&mut T`. Write other state through
/// [`edit`](Self::edit) or [`fields`](Self::fields).
///
/// `Transaction<'_, T>` is the transaction of a [`TxMutex`](crate::TxMutex). The
/// [`guard`](crate::guard) module names those of the other locks, which differ only in the
/// [hold](crate::guard::hold) `H`.
///
/// ```
/// use unwound::{TxMutex, tracked::Tracked};
///
/// let queue = TxMutex::new(Tracked::new(vec![1]));
///
/// let mut tx = queue.begin()?;
/// tx.push(2);
/// tx.commit()?;
///
/// let mut tx = queue.begin()?;
/// tx.clear();
/// drop(tx);
///
/// assert_eq!(*queue.read()?, [1, 2]);
/// # Ok::<(), unwound::Error>(())
/// ```
#[must_use = "dropping a transaction without `commit()` undoes its writes"]
#[clippy::has_significant_drop]
pub struct Transaction<'a, T: Rollback, H: Hold<Target = T> = MutexHold<'a, T>> {
    pub(super) running: Running<Member<T, H>>,
    borrow: PhantomData<fn() -> &'a T>,
}

impl<'a, T: Rollback, H: Hold<Target = T>> Transaction<'a, T, H> {
    #[inline]
    pub(crate) fn new(hold: H, origin: Origin) -> Self {
        Self {
            running: Running::on(hold, origin),
            borrow: PhantomData,
        }
    }

    /// The [`Edit`] of the whole state.
    #[inline]
    pub fn edit(&mut self) -> Edit<'_, T> {
        match self.running.0.root_and_marks() {
            (root, Some(marks)) => marks.edit(root),
            (root, None) => root,
        }
    }

    /// One [`Edit`] for each field of a derived struct, borrowed apart.
    #[inline]
    pub fn fields(&mut self) -> <T::Log as View>::Fields<'_>
    where
        T::Log: View<Value = T>,
    {
        Edit::into_fields(self.edit())
    }

    /// A plain `&mut` to the whole state, as from [`Edit::irreversible`]. A failure after this call
    /// poisons the lock.
    #[inline]
    #[track_caller]
    pub fn irreversible(&mut self) -> &mut T {
        self.edit().into_irreversible()
    }

    /// Marks the point that the transaction has reached, for [`rollback_to`](Self::rollback_to).
    ///
    /// A mark is a [savepoint](Edit::savepoint) that needs no closure, so it can be stored between
    /// calls, and can span an await. It costs what one does, and two allocations.
    ///
    /// ```
    /// use unwound::{Transaction, TxMutex, tracked::Tracked};
    ///
    /// let rows = TxMutex::new(Tracked::new(Vec::new()));
    /// let mut tx = rows.begin()?;
    /// tx.push("kept");
    /// let mark = Transaction::mark(&mut tx);
    /// tx.push("undone");
    /// Transaction::rollback_to(&mut tx, &mark)?;
    /// tx.commit()?;
    /// assert_eq!(*rows.read()?, ["kept"]);
    /// # Ok::<(), unwound::Error>(())
    /// ```
    pub fn mark(this: &mut Self) -> Mark {
        let (root, marks) = this.running.0.root_and_marks();
        (marks.get_or_insert_with(|| Box::new(Marks::new(&root)))).add(root)
    }

    /// Undoes what was done since `mark`, as a savepoint that fails would. That mark can be used again,
    /// and later ones are void.
    ///
    /// If the writes cannot be undone, or [`must_commit`](crate::must_commit) was called since the mark,
    /// the whole transaction is lost: its commit is refused and the lock is poisoned.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidMark`], and nothing changes, if the mark is void or of another transaction.
    pub fn rollback_to(this: &mut Self, mark: &Mark) -> Result<(), Error> {
        let (root, marks) = this.running.0.root_and_marks();
        (marks.as_mut().ok_or(Error::InvalidMark)?).rollback_to(mark, root)
    }

    /// Runs the checks, keeps the writes and unlocks. Displaced values are dropped after that.
    ///
    /// # Errors
    ///
    /// [`Error::Violated`] if a check failed, and the writes were undone. [`Error::Poisoned`] if
    /// the commit was refused and they could not be.
    ///
    /// # Panics
    ///
    /// If a check panics, after the rollback. If a hook or a displaced value's destructor panics,
    /// after the commit.
    #[inline(always)]
    pub fn commit(mut self) -> Result<(), Error> {
        let result = self.running.commit();
        mem::forget(self);
        result
    }

    /// Runs the checks and keeps the lock, so that the commit which follows cannot fail.
    ///
    /// Between the two, do the effect that must succeed for the commit to stand, or that must come
    /// in commit order. If it fails, drop the [`Prepared`], and the writes are undone.
    ///
    /// # Errors
    ///
    /// As for [`commit`](Self::commit).
    ///
    /// # Panics
    ///
    /// If a check does, after the rollback.
    ///
    /// # Examples
    ///
    /// ```
    /// # use std::io::Write;
    /// # let mut file = Vec::new();
    /// use unwound::{TxMutex, tracked::Tracked};
    ///
    /// let settings = TxMutex::new(Tracked::new(String::new()));
    /// let mut tx = settings.begin()?;
    /// tx.push_str("retries = 3");
    ///
    /// let ready = tx.prepare()?;
    /// file.write_all(ready.as_bytes())?;
    /// ready.commit();
    /// # anyhow::Ok(())
    /// ```
    #[inline]
    pub fn prepare(mut self) -> Result<Prepared<'a, T, H>, Error> {
        self.running.prepare()?;
        Ok(Prepared(self))
    }

    /// Undoes the writes and unlocks. If they cannot be undone, the lock is poisoned.
    pub fn rollback(mut self) {
        self.running.conclude(Some(Cause::Requested));
    }
}

impl<T: Rollback, H: Hold<Target = T>> Deref for Transaction<'_, T, H> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.running.0.value()
    }
}

/// For [tracked](crate::tracked) state. The first call opens it.
impl<T: Track, H: Hold<Target = T>> DerefMut for Transaction<'_, T, H> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        tracked::open(self.edit())
    }
}

guard_traits!(Transaction, [T: Rollback, H: Hold<Target = T>]);
