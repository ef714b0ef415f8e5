//! The traits that tie a value to its undo log.

use std::borrow::Cow;
use std::fmt::Display;

use super::{Commit, Each, Round, Scope, Verdict, Whole};

/// State that a transaction can write and undo.
///
/// [Derive it](derive@crate::Rollback) for your own types. The module
/// [`rollback`](crate::rollback#the-types-that-are-rollback) lists the types that have it already.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be rolled back",
    label = "no undo log for this type",
    note = "if the type is yours, add `#[derive(Rollback)]` to it",
    note = "or mark the field `#[rollback(snapshot)]`, if it is plain data, to clone it at its first write",
    note = "or `#[rollback(shared)]`, if it is written through `&` (a cell, a lock, a sender)",
    note = "or `#[rollback(manual)]`, to say with each write how it is undone",
    note = "or `#[rollback(poison)]`, if a write through `&mut` cannot be undone (an encoder, a child process)",
    note = "or `#[rollback(skip)]`, if a write to it should not be undone (a metric)"
)]
pub trait Rollback: Sized {
    /// The record of one transaction's writes to this value.
    type Log: Log<Self>;

    /// Whether `check` may fail. Elements do not count: `edit` notes theirs as it is called.
    #[doc(hidden)]
    const __CHECKED: bool = true;

    /// Whether a plain `&mut` to it reaches a `#[rollback(poison)]` field, although its log is a
    /// `Snapshot`, which cannot know that from its type. So `new_edit` tells the log.
    #[doc(hidden)]
    const __POISONS_WHEN_LENT: bool = false;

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
    /// Whether it is, or has a field that is, a user's log. Ours tell the transaction when they
    /// come to own something, and are otherwise forgotten instead of dropped.
    #[doc(hidden)]
    const __FOREIGN: bool = true;

    /// Whether a plain `&mut` to the value reaches a `#[rollback(poison)]` field.
    #[doc(hidden)]
    const __POISONS: bool = false;

    /// Whether it is, or has a field that is, the log of a tracked type. Only such a log needs
    /// `__commit` and `__restore`.
    #[doc(hidden)]
    const __TRACKS: bool = false;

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

    /// Notes that the value is about to change in ways that the log will not see. Returns whether
    /// the log now counts the whole value as written.
    #[doc(hidden)]
    fn __abandon(&mut self) -> bool {
        false
    }

    /// Like `absorb`, with no copy of a large log on the stack. `later` is left owning nothing.
    #[doc(hidden)]
    fn __absorb(&mut self, later: &mut Self) {
        self.absorb(std::mem::take(later));
    }

    /// See `Rollback::__POISONS_WHEN_LENT`.
    #[doc(hidden)]
    fn __poison_when_lent(&mut self) {}

    /// Whether `__poison_when_lent` was called, so that a savepoint can call it on its own log too.
    #[doc(hidden)]
    fn __poisons_when_lent(&self) -> bool {
        false
    }

    /// Whether `check_changes` may fail, as far as this log knows better than `Rollback::__CHECKED`.
    #[doc(hidden)]
    #[inline]
    fn __may_refuse(&self) -> bool {
        true
    }

    /// One pass of a commit's step before the unlock. Never panics.
    #[doc(hidden)]
    #[inline]
    fn __commit(&mut self, _value: &mut T, _commit: &mut Commit) {}

    /// One round of a rollback, before `undo`. Never panics.
    #[doc(hidden)]
    #[inline]
    fn __restore(&mut self, _value: &mut T, _round: &mut Round) {}

    /// How the value was written as a whole.
    #[doc(hidden)]
    fn __whole(&self) -> Whole {
        Whole::Untouched
    }

    /// For when a plain `&mut` may have moved the elements that `logs` edited to anywhere in `values`.
    /// Checks every element of each collection inside them, if that collection had one edited.
    #[doc(hidden)]
    fn __check_all(logs: &[&Self], values: Each<'_, T>) -> Verdict {
        let _ = (logs, values);
        Ok(())
    }
}

/// Gives one of our logs its `absorb`, by way of its `__absorb`.
macro_rules! absorb_by_reference {
    ($value:ty) => {
        fn absorb(&mut self, mut later: Self) {
            $crate::Log::<$value>::__absorb(self, &mut later);
        }
    };
}
pub(in crate::rollback) use absorb_by_reference;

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

/// `Clone`, as asked for by the methods that give a plain `&mut` and undo it with a clone.
///
/// Every `Clone` type has it. It exists so that the compiler's error can say what to do instead.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not `Clone`, so a write through `&mut` could not be undone",
    label = "this logs a clone of the old value",
    note = "write inside it with `edit` or `fields`, or move in a new value with `set`, `replace` or `insert`",
    note = "take it out with `claim`, `claim_replace` or another `claim_*` method",
    note = "or call `irreversible()`, which gives `&mut` and poisons the lock if the transaction fails"
)]
// Without `Same`, rustc would see that `&T` has it, and suggest a borrow in place of the notes.
pub trait UndoByClone<Same = Self>: Clone {}

#[diagnostic::do_not_recommend]
impl<T: Clone> UndoByClone for T {}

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
    pub(in crate::rollback) fn unstable_key() -> Self {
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
