//! One file or folder for each kind of state: its log, its `Rollback` and the methods of its `Edit`.
//!
//! Every write runs the user's code either before it changes anything, or after the change is
//! logged. So a panic in `Clone`, `Hash` or a predicate finds the log true.
//!
//! The commonest methods are thin and `#[inline(always)]`. A real call with `&mut self` would force
//! the whole view of a struct into memory, at six instructions for each of its fields.

mod array;
mod binary_heap;
#[cfg(feature = "bytes")]
mod bytes;
mod contents;
pub(super) mod enums;
#[cfg(feature = "indexmap")]
mod indexmap;
mod manual;
mod map;
mod members;
mod option_and_box;
mod plain;
mod sequence;
mod set;
#[cfg(feature = "slab")]
mod slab;
mod std_types;
mod string;
mod tuple;
pub(super) mod unlogged;

pub use array::{ArrayEdit, BoxedSliceEdit};
pub use binary_heap::{BinaryHeapEdit, PeekMut};
#[cfg(feature = "bytes")]
pub use bytes::BytesMutEdit;
#[cfg(feature = "indexmap")]
pub use indexmap::{IndexMapEdit, IndexMapEntry, IndexSetEdit};
pub use manual::{Manual, ManualEdit};
pub use map::{BTreeMapCursor, CursorEntry, HashMapCursor};
pub use map::{BTreeMapEdit, Entry, HashMapEdit, Map, OccupiedEntry, VacantEntry};
pub use option_and_box::{BoxEdit, OptionEdit};
pub use plain::{PlainEdit, Snapshot};
pub use sequence::{VecDequeEdit, VecEdit};
pub use set::{BTreeSetEdit, HashSetEdit};
#[cfg(feature = "slab")]
pub use slab::{SlabEdit, SlabVacantEntry};
pub use string::StringEdit;
pub use unlogged::{Poison, SharedEdit, Skip};

/// `for x in &edit`, which `Deref` alone does not give.
///
/// One impl for every `&T: IntoIterator` would send rustc's inference into endless recursion in
/// users' unrelated code, so each collection has its own.
macro_rules! iterate_by_reference {
    ($($collection:ident<$($param:ident),*>),*) => {$(
        #[doc(hidden)]
        impl<'r, $($param,)* L> IntoIterator for &'r $crate::Edit<'_, $collection<$($param),*>, L> {
            type Item = <Self::IntoIter as Iterator>::Item;
            type IntoIter = <&'r $collection<$($param),*> as IntoIterator>::IntoIter;

            fn into_iter(self) -> Self::IntoIter {
                self.value.iter()
            }
        }
    )*};
}
use iterate_by_reference;

/// `for x in &mut edit`. `$make` makes an `IterMut` of `$inner`, whose log is `$log`.
macro_rules! iterate_mutably {
    (
        impl[$($generics:tt)*] for $edit:ty, over $collection:ty {
            type = IterMut<$life:lifetime, $inner:ty, $log:ty, $item:ty>;
            |$this:ident| $make:expr
        }
    ) => {
        /// The same as `iter_mut`.
        impl<$life, $($generics)*> IntoIterator for &$life mut $edit {
            type Item = $item;
            type IntoIter = $crate::rollback::IterMut<$life, $inner, $log, $item>;

            #[inline]
            fn into_iter(self) -> Self::IntoIter {
                let $this = self.pieces();
                $make
            }
        }

        impl<$($generics)*> $edit {
            /// Keeps `tx.into_iter()` a read where `tx` is a `&mut Edit`, as it is for any other `Edit`.
            #[doc(hidden)]
            #[allow(clippy::should_implement_trait, clippy::wrong_self_convention)]
            pub fn into_iter(&mut self) -> <&$collection as IntoIterator>::IntoIter {
                self.value.iter()
            }
        }
    };
}
use iterate_mutably;
