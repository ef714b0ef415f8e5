//! The traits that tie a value to its undo log.

use std::borrow::Cow;
use std::fmt::Display;

use super::Scope;
use crate::report::catch;

/// State that a transaction can write and undo.
///
/// [Derive it](derive@crate::Rollback) for your own types.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be rolled back",
    label = "no undo log for this type",
    note = "if the type is yours, add `#[derive(Rollback)]` to it",
    note = "or mark the field `#[rollback(snapshot)]`, to clone it at its first write",
    note = "or `#[rollback(poison)]`, if a write to it cannot be undone (a socket, a file)",
    note = "or `#[rollback(skip)]`, if a write to it should not be undone (a metric)"
)]
pub trait Rollback: Sized {
    /// The record of one transaction's writes to this value.
    type Log: Log<Self>;

    /// Checks the invariants of the whole value.
    ///
    /// # Errors
    ///
    /// A [`Violation`], which refuses the commit.
    #[inline]
    fn check(&self) -> Result<(), Violation> {
        Ok(())
    }

    /// Runs before a commit, if `log` is not empty. Override it to skip the parts that were not
    /// written; by default it calls [`check`](Self::check).
    ///
    /// # Errors
    ///
    /// A [`Violation`], which refuses the commit.
    #[inline]
    fn check_changes(&self, log: &Self::Log) -> Result<(), Violation> {
        let _ = log;
        self.check()
    }
}

/// The record of the writes to one `T`. `Default` gives an empty log, and should not allocate.
///
/// A log is dropped after the unlock. Move displaced and discarded values into it, and their
/// destructors run outside the critical section.
pub trait Log<T>: Default {
    /// Whether there is nothing to undo. An empty log may still own discarded values.
    fn is_empty(&self) -> bool;

    /// Puts `value` back as it was before the first write, and leaves the log empty.
    ///
    /// # Errors
    ///
    /// [`UndoError`] if it cannot. That poisons the lock, and so does a panic.
    fn undo(&mut self, value: &mut T) -> Result<(), UndoError>;

    /// Takes over the log of a savepoint, whose writes came after all of this log's.
    ///
    /// If the savepoint was rolled back, `later` is empty, and owns only discarded values.
    fn absorb(&mut self, later: Self);

    /// Notes that `to_mut` on an enclosing struct gave unlogged access to the value.
    #[doc(hidden)]
    #[inline]
    fn expose(&mut self) {}

    /// Whether the log owns anything just now. If not, it may be forgotten instead of dropped.
    #[doc(hidden)]
    #[inline(always)]
    fn needs_drop(&self) -> bool {
        std::mem::needs_drop::<Self>()
    }
}

/// A log that offers its own write methods, which users reach through
/// [`Edit::fields`](super::Edit::fields).
///
/// This is the only place where a value and its log are handed over apart.
pub trait View {
    /// The type that this log records.
    type Value;

    /// What `fields()` returns. It must log every write, and give out no `&mut` that it has not.
    type Fields<'a>
    where
        Self: 'a,
        Self::Value: 'a;

    /// Pairs the log with its value.
    fn view<'a>(&'a mut self, value: &'a mut Self::Value, scope: Scope<'a>) -> Self::Fields<'a>;
}

/// A log's reason why it cannot restore its value.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct UndoError(Cow<'static, str>);

impl UndoError {
    /// The reason appears as [`Report::undo_error`](crate::Report::undo_error).
    pub fn new(reason: impl Into<Cow<'static, str>>) -> Self {
        Self(reason.into())
    }

    /// A collection's keys are not where its log left them.
    pub(super) fn unstable_key() -> Self {
        Self::new("a key's `Hash`, `Eq` or `Ord` changed, or differs from its clone's")
    }
}

/// A failed check.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Violation(Box<str>);

impl Violation {
    /// The text appears as [`Report::message`](crate::Report::message).
    #[cold]
    pub fn new(text: impl Display) -> Self {
        Self(text.to_string().into())
    }
}

/// Checks `value` if it was written.
#[inline(always)]
pub(crate) fn check_written<T: Rollback>(value: &T, log: &T::Log) -> Result<(), Violation> {
    if log.is_empty() {
        return Ok(());
    }
    value.check_changes(log)
}

/// Undoes a log that may panic, as any that calls `Hash`, `Eq` or `Ord` may.
pub(crate) fn try_undo<T>(log: &mut impl Log<T>, value: &mut T) -> Result<(), UndoError> {
    catch(|| log.undo(value))
        .unwrap_or_else(|panic| Err(UndoError::new(format!("the rollback {panic}"))))
}

/// Lets the derive check a `#[rollback(snapshot)]` field, whose type may or may not be `Rollback`.
///
/// `(&Probe(field)).__unwound_check()` finds `Checked` first, and `Unchecked` only after one more `&`.
pub mod probe {
    use super::{Rollback, Violation};

    /// A field to check.
    #[derive(Debug)]
    pub struct Probe<'a, T>(pub &'a T);

    /// Found for a type that is `Rollback`.
    pub trait Checked {
        /// Runs the type's checks.
        fn __unwound_check(&self) -> Result<(), Violation>;
    }

    impl<T: Rollback> Checked for Probe<'_, T> {
        #[inline]
        fn __unwound_check(&self) -> Result<(), Violation> {
            self.0.check()
        }
    }

    /// Found for any other type.
    pub trait Unchecked {
        /// Accepts the value.
        #[inline]
        fn __unwound_check(&self) -> Result<(), Violation> {
            Ok(())
        }
    }

    impl<T> Unchecked for &Probe<'_, T> {}
}
