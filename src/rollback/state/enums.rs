//! Enums with `#[rollback(fields)]`: plain values that also have `fields()`.
//!
//! Only a write to the whole value can change the variant, and the snapshot then sets the log of the
//! fields aside. So that log is undone only on the variant that it was written on.

use crate::rollback::machinery::CheckedLog;
use crate::rollback::{Scope, Snapshot, UndoError, View};

/// An enum that has a view.
// For a method call, rustc leaves out the notes below, but quotes the line that declares the trait.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no `fields()`, since it is undone whole, by a clone",
    note = "if it is an enum of yours, add `#[rollback(fields)]` under its `#[derive(Rollback)]`",
    note = "or write it as a plain value, with `*edit = ..`, `set` or its own methods"
)]
pub trait HasFields /* add `#[rollback(fields)]` to the enum */ : Sized {
    /// The logs of its variants' fields.
    type FieldsLog: CheckedLog<Self> + View<Value = Self>;
}

/// Gives the view of an enum with `#[rollback(fields)]`. The first call allocates its logs.
impl<T: HasFields<FieldsLog: Send + 'static>> View for Snapshot<T> {
    type Value = T;
    type Fields<'a>
        = <T::FieldsLog as View>::Fields<'a>
    where
        T: 'a;

    #[inline]
    fn view<'a>(&'a mut self, value: &'a mut T, scope: Scope<'a>) -> Self::Fields<'a> {
        self.parts::<T::FieldsLog>(scope).view(value, scope)
    }
}

/// For a log that finds another variant, which only a user's own log around it can bring about.
#[cold]
pub fn wrong_variant() -> UndoError {
    UndoError::new("a custom `Log` changed the variant of an enum without going through its `Edit`")
}
