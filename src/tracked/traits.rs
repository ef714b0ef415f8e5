//! The traits that a [`Tracked`] has if its collection does, and macros for methods that only forward.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, VecDeque};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Index;

use super::collection::{Collection, Mode};
use super::wrapper::Tracked;
use crate::rollback::WrittenThroughShared;

/// Methods that change no element.
macro_rules! unrecorded {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $output:ty)?;)*) => {$(
        /// As in std. It saves nothing, since a rollback does not restore the capacity.
        pub fn $name(&mut self, $($argument: $type),*) $(-> $output)? {
            self.parts().0.$name($($argument),*)
        }
    )*};
}
pub(super) use unrecorded;

/// The methods that set the capacity of a sequence, a heap or a `String`.
macro_rules! capacity_methods {
    () => {
        $crate::tracked::traits::unrecorded! {
            fn reserve(additional: usize);
            fn reserve_exact(additional: usize);
            fn try_reserve(additional: usize) -> Result<(), std::collections::TryReserveError>;
            fn try_reserve_exact(additional: usize) -> Result<(), std::collections::TryReserveError>;
            fn shrink_to_fit();
            fn shrink_to(min_capacity: usize);
        }
    };
}
pub(super) use capacity_methods;

/// Methods that take `self`, which `Deref` cannot give.
macro_rules! consuming {
    ($(fn $name:ident() -> $output:ty;)*) => {$(
        /// As in std, after [`into_inner`](Self::into_inner).
        pub fn $name(self) -> $output {
            self.into_inner().$name()
        }
    )*};
}
pub(super) use consuming;

impl<C: Collection + Default, M: Mode<C>> Default for Tracked<C, M> {
    fn default() -> Self {
        Self::wrap(C::default())
    }
}

/// A clone has the contents, and none of the history.
impl<C: Collection + Clone, M: Mode<C>> Clone for Tracked<C, M> {
    fn clone(&self) -> Self {
        Self::wrap(C::clone(self))
    }

    fn clone_from(&mut self, source: &Self) {
        match self.parts() {
            (contents, None) => contents.clone_from(source),
            _ => *self = source.clone(),
        }
    }
}

impl<C: Collection + fmt::Debug, M: Mode<C>> fmt::Debug for Tracked<C, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        C::fmt(self, f)
    }
}

impl fmt::Display for Tracked<String> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        String::fmt(self, f)
    }
}

impl<C: Collection + PartialEq<D>, M: Mode<C>, D: Collection, N: Mode<D>> PartialEq<Tracked<D, N>>
    for Tracked<C, M>
{
    fn eq(&self, other: &Tracked<D, N>) -> bool {
        **self == **other
    }
}

macro_rules! equal_to {
    ($([$($generics:tt)*] $other:ty),*) => {$(
        impl<$($generics)* C: Collection + PartialEq<$other>, M: Mode<C>> PartialEq<$other> for Tracked<C, M> {
            fn eq(&self, other: &$other) -> bool {
                C::eq(self, other)
            }
        }
    )*};
}
equal_to! {
    [T,] Vec<T>, [T,] VecDeque<T>, [T,] [T], ['a, T,] &'a [T], ['a, T,] &'a mut [T],
    [T, const N: usize,] [T; N], ['a, T, const N: usize,] &'a [T; N],
    [K, V, S,] HashMap<K, V, S>, [T, S,] HashSet<T, S>, [K, V,] BTreeMap<K, V>, [T,] BTreeSet<T>,
    [] String, [] str, ['a,] &'a str
}

impl<C: Collection + Eq, M: Mode<C>> Eq for Tracked<C, M> {}

impl<C: Collection + PartialOrd, M: Mode<C>> PartialOrd for Tracked<C, M> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        C::partial_cmp(self, other)
    }
}

impl<C: Collection + Ord, M: Mode<C>> Ord for Tracked<C, M> {
    fn cmp(&self, other: &Self) -> Ordering {
        C::cmp(self, other)
    }
}

impl<C: Collection + Hash, M: Mode<C>> Hash for Tracked<C, M> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        C::hash(self, state);
    }
}

impl<C: Collection, M: Mode<C>> From<C> for Tracked<C, M> {
    fn from(collection: C) -> Self {
        Self::wrap(collection)
    }
}

macro_rules! made_from {
    ($([$($generics:tt)*] $source:ty),*) => {$(
        impl<$($generics)* C: Collection + From<$source>, M: Mode<C>> From<$source> for Tracked<C, M> {
            fn from(source: $source) -> Self {
                Self::wrap(source.into())
            }
        }
    )*};
}
made_from!([T, const N: usize,] [T; N], ['a, T,] &'a [T], ['a,] &'a str);

impl<A, C: Collection + FromIterator<A>, M: Mode<C>> FromIterator<A> for Tracked<C, M> {
    fn from_iter<I: IntoIterator<Item = A>>(items: I) -> Self {
        Self::wrap(C::from_iter(items))
    }
}

/// Inside a transaction, this saves a clone of the collection.
impl<C: Collection + IntoIterator, M: Mode<C>> IntoIterator for Tracked<C, M> {
    type Item = C::Item;
    type IntoIter = C::IntoIter;

    fn into_iter(self) -> C::IntoIter {
        self.into_inner().into_iter()
    }
}

/// One impl for every `&C: IntoIterator` would send rustc's inference into endless recursion in unrelated code.
macro_rules! iterate_by_reference {
    ($($name:ident<$($param:ident),*>),*) => {$(
        impl<'a, $($param,)* M: Mode<$name<$($param),*>>> IntoIterator for &'a Tracked<$name<$($param),*>, M> {
            type Item = <Self::IntoIter as Iterator>::Item;
            type IntoIter = <&'a $name<$($param),*> as IntoIterator>::IntoIter;

            fn into_iter(self) -> Self::IntoIter {
                self.iter()
            }
        }
    )*};
}
iterate_by_reference!(Vec<T>, VecDeque<T>, HashMap<K, V, S>, HashSet<T, S>, BTreeMap<K, V>, BTreeSet<T>, BinaryHeap<T>);

impl<U: ?Sized, C: Collection + AsRef<U>, M: Mode<C>> AsRef<U> for Tracked<C, M> {
    fn as_ref(&self) -> &U {
        C::as_ref(self)
    }
}

/// It goes through `DerefMut`.
impl<U: ?Sized, C: Collection + AsMut<U>, M: Mode<C>> AsMut<U> for Tracked<C, M> {
    #[track_caller]
    fn as_mut(&mut self) -> &mut U {
        C::as_mut(self)
    }
}

impl<I, C: Collection + Index<I>, M: Mode<C>> Index<I> for Tracked<C, M> {
    type Output = C::Output;

    #[inline]
    #[track_caller]
    fn index(&self, index: I) -> &C::Output {
        &(**self)[index]
    }
}

impl<C: Collection + WrittenThroughShared, M: Mode<C>> WrittenThroughShared for Tracked<C, M> {}

#[cfg(feature = "serde")]
impl<C: Collection + serde::Serialize, M: Mode<C>> serde::Serialize for Tracked<C, M> {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        C::serialize(self, to)
    }
}

#[cfg(feature = "serde")]
impl<'de, C: Collection + serde::Deserialize<'de>, M: Mode<C>> serde::Deserialize<'de>
    for Tracked<C, M>
{
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        C::deserialize(from).map(Self::wrap)
    }
}
