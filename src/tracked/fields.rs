//! How the derive finds out what kind of field a tracked struct has, even through an alias.
//!
//! `IsTracked::<T>::YES` finds the inherent constant if its bound holds, and else that of [`No`].

use std::marker::PhantomData;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use super::opening::{Cloned, Open, Opening, Unsaved};

/// A type that is not `Copy`, and yet is cloned at each opening with no attribute.
pub trait CheapClone: Clone {}

impl CheapClone for String {}
impl CheapClone for PathBuf {}
impl<T: ?Sized> CheapClone for Arc<T> {}
impl<T: ?Sized> CheapClone for Rc<T> {}
impl<T: CheapClone> CheapClone for Option<T> {}

/// `Copy`, with an error that lists the other choices.
#[diagnostic::on_unimplemented(
    message = "a field of type `{Self}` would have to be cloned whole in each transaction",
    label = "neither tracked nor cheap to clone",
    note = "if it is one of std's collections, wrap it: `Tracked<..>`; a `BinaryHeap` is then cloned whole when it is written, so prefer a `BTreeSet` if it is large",
    note = "if it is a struct of yours, put `#[derive(Rollback)]` and `#[rollback(tracked)]` on that struct",
    note = "if it is tracked already, its keys and elements must be `Clone`; if it is also generic, mark the field `#[rollback(tracked)]`",
    note = "a field whose type has a generic parameter needs an attribute, unless it is `Copy` or an `Arc` or `Rc`",
    note = "for an enum or any other `Clone` type, mark the field `#[rollback(snapshot)]`, to clone it in each transaction and savepoint that writes the struct",
    note = "or `#[rollback(skip)]`, if its writes should stay; or `poison` or `shared`, if they cannot be undone"
)]
// Without `Same`, rustc would see that `&T` has it, and suggest a borrow in place of the notes.
pub trait CopyField<Same = Self>: Clone {}

#[diagnostic::do_not_recommend]
impl<T: Copy> CopyField for T {}

/// The answer for a type that lacks the trait which was asked for.
pub trait No {
    /// It is not.
    const YES: bool = false;
}

macro_rules! questions {
    ($($question:ident: $bound:ident),*) => {$(
        #[doc = concat!("Asks whether a type has `", stringify!($bound), "`.")]
        pub struct $question<T>(PhantomData<T>);

        impl<T: $bound> $question<T> {
            /// It has.
            pub const YES: bool = true;
        }

        impl<T> No for $question<T> {}
    )*};
}
questions!(IsTracked: Open, IsCopy: Copy, IsCheap: CheapClone);

/// The answers for one field.
pub struct Kind<const IS_TRACKED: bool, const IS_CHEAP: bool>;

/// Chooses a field's opening.
pub trait Select<T> {
    /// The choice.
    type Opening: Opening<T>;
}

impl<T: Open, const IS_CHEAP: bool> Select<T> for Kind<true, IS_CHEAP> {
    type Opening = T::__Opening;
}

impl<T: Clone> Select<T> for Kind<false, true> {
    type Opening = Cloned<T>;
}

/// Such a field is rejected by `accept`, so that it is one error and not many.
impl<T> Select<T> for Kind<false, false> {
    type Opening = Unsaved;
}

impl<const IS_CHEAP: bool> Kind<true, IS_CHEAP> {
    /// Compiles.
    pub fn accept<T>() {}
}

impl Kind<false, true> {
    /// Compiles.
    pub fn accept<T>() {}
}

impl Kind<false, false> {
    /// Does not.
    pub fn accept<T: CopyField>() {}
}
