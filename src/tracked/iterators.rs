//! The iterators that give `&mut`, and save each element as they yield it.

use std::collections::{BTreeMap, HashMap, VecDeque, btree_map, hash_map, vec_deque};
use std::iter::{Enumerate, FusedIterator};
use std::slice;

use super::collection::{Collection, Mode, Shallow};
use super::journal::Journal;
use super::wrapper::Tracked;

/// A `&mut` to a collection, with std's type for its `iter_mut`. If the lifetime were a parameter here, the impls
/// would need bounds on it, and rustc could not prove a future that holds the iterator `Send`.
pub trait HasIterMut {
    type IterMut;
}

/// The journal, for one pass over a collection.
pub(super) struct Saver<'a, C: Collection, M: Mode<C>> {
    journal: &'a mut Journal<C, M>,
    /// A pass visits each element once, so only a record from before it can have saved one.
    may_be_saved: bool,
}

impl<'a, C: Collection, M: Mode<C>> Saver<'a, C, M> {
    pub(super) fn new(journal: &'a mut Journal<C, M>) -> Self {
        let may_be_saved = journal.has_records();
        Self {
            journal,
            may_be_saved,
        }
    }

    #[inline]
    fn save(&mut self, key: &C::Key, element: &mut C::Element) {
        if !(self.may_be_saved && self.journal.is_saved(key)) {
            self.journal.save(self.journal.clone_key(key), element);
        }
    }
}

/// The iterator of `iter_mut` on a [`Tracked<C, M>`]. It saves each element that it yields, and none that it skips.
#[must_use = "iterators are lazy"]
pub struct IterMut<'a, C: Collection, M: Mode<C> = Shallow>
where
    &'a mut C: HasIterMut,
{
    pub(super) inner: Enumerate<<&'a mut C as HasIterMut>::IterMut>,
    pub(super) saver: Option<Saver<'a, C, M>>,
}

/// The iterator of `values_mut` on a tracked map. See [`IterMut`].
#[must_use = "iterators are lazy"]
pub struct ValuesMut<'a, C: Collection, M: Mode<C> = Shallow>
where
    &'a mut C: HasIterMut,
{
    pub(super) inner: Enumerate<<&'a mut C as HasIterMut>::IterMut>,
    pub(super) saver: Option<Saver<'a, C, M>>,
}

/// The iterator of `range_mut` on a tracked `BTreeMap`. See [`IterMut`].
#[must_use = "iterators are lazy"]
pub struct RangeMut<'a, K, V, M: Mode<BTreeMap<K, V>> = Shallow> {
    pub(super) inner: btree_map::RangeMut<'a, K, V>,
    pub(super) saver: Option<Saver<'a, BTreeMap<K, V>, M>>,
}

/// The iterator of `extract_if` on a [`Tracked`] collection, which yields `T`s.
///
/// It holds std's iterator and your predicate in a box, so that its type can be named. So it is not `Send`.
#[must_use = "iterators are lazy; use `retain` to remove the elements and drop them"]
pub struct ExtractIf<'a, T>(Box<dyn Iterator<Item = T> + 'a>);

debug_by_name!(impl['a, C: Collection, M: Mode<C>] IterMut<'a, C, M> where &'a mut C: HasIterMut);
debug_by_name!(impl['a, C: Collection, M: Mode<C>] ValuesMut<'a, C, M> where &'a mut C: HasIterMut);
debug_by_name!(impl[K, V, M: Mode<BTreeMap<K, V>>] RangeMut<'_, K, V, M>);
debug_by_name!(impl[T] ExtractIf<'_, T>);

impl<'a, T> ExtractIf<'a, T> {
    pub(super) fn new(inner: impl Iterator<Item = T> + 'a) -> Self {
        Self(Box::new(inner))
    }
}

impl<T> Iterator for ExtractIf<'_, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<T> FusedIterator for ExtractIf<'_, T> {}

/// Implements `Iterator`, and the traits in brackets. Each step takes a `$pattern` from `inner`, saves the key and the
/// element in `$arguments`, and yields `$output`.
macro_rules! iterator {
    (
        impl[$($generics:tt)*] [$($more:ident),*] for $iterator:ty, Item = $item:ty;
        $pattern:pat => $arguments:tt, $output:expr
    ) => {
        impl<'a, $($generics)*> Iterator for $iterator {
            type Item = $item;

            iterator!(@step next(), $pattern => $arguments, $output);
            iterator!(@step nth(n), $pattern => $arguments, $output);

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.inner.size_hint()
            }

            fn count(self) -> usize {
                self.inner.count()
            }

            fn last(mut self) -> Option<$item> {
                let $pattern = iterator!(@last self.inner, $($more)*)?;
                if let Some(saver) = &mut self.saver {
                    saver.save $arguments;
                }
                Some($output)
            }
        }

        impl<'a, $($generics)*> FusedIterator for $iterator {}
        iterator!(@more [$($generics)*] $iterator, [$($more)*], $pattern => $arguments, $output);
    };
    (@last $inner:expr, DoubleEndedIterator $($rest:ident)*) => { $inner.next_back() };
    (@last $inner:expr, $($rest:ident)*) => { $inner.last() };
    (@more $generics:tt $iterator:ty, [], $($step:tt)*) => {};
    (@more [$($generics:tt)*] $iterator:ty, [ExactSizeIterator], $($step:tt)*) => {
        impl<'a, $($generics)*> ExactSizeIterator for $iterator {}
    };
    (@more [$($generics:tt)*] $iterator:ty, [DoubleEndedIterator $($rest:ident)*], $($step:tt)*) => {
        impl<'a, $($generics)*> DoubleEndedIterator for $iterator {
            iterator!(@step next_back(), $($step)*);
            iterator!(@step nth_back(n), $($step)*);
        }
        iterator!(@more [$($generics)*] $iterator, [$($rest)*], $($step)*);
    };
    (@step $method:ident($($n:ident)?), $pattern:pat => $arguments:tt, $output:expr) => {
        #[inline]
        fn $method(&mut self $(, $n: usize)?) -> Option<Self::Item> {
            let $pattern = self.inner.$method($($n)?)?;
            if let Some(saver) = &mut self.saver {
                saver.save $arguments;
            }
            Some($output)
        }
    };
}

/// `iter_mut` and `for x in &mut collection`.
macro_rules! iter_mut {
    ($name:ident<$($param:ident),*>: $inner:ty, $more:tt, Item = $item:ty; $($step:tt)*) => {
        impl<'a, $($param),*> HasIterMut for &'a mut $name<$($param),*> {
            type IterMut = $inner;
        }

        iterator! {
            impl[$($param,)* M: Mode<$name<$($param),*>>] $more for IterMut<'a, $name<$($param),*>, M>, Item = $item;
            $($step)*
        }

        impl<'a, $($param,)* M: Mode<$name<$($param),*>>> IntoIterator for &'a mut Tracked<$name<$($param),*>, M> {
            type Item = $item;
            type IntoIter = IterMut<'a, $name<$($param),*>, M>;

            fn into_iter(self) -> Self::IntoIter {
                self.iter_mut()
            }
        }
    };
}

iter_mut! {
    Vec<T>: slice::IterMut<'a, T>, [DoubleEndedIterator, ExactSizeIterator], Item = &'a mut T;
    (index, element) => (&index, element), element
}
iter_mut! {
    VecDeque<T>: vec_deque::IterMut<'a, T>, [DoubleEndedIterator, ExactSizeIterator], Item = &'a mut T;
    (index, element) => (&index, element), element
}
iter_mut! {
    HashMap<K, V, S>: hash_map::IterMut<'a, K, V>, [ExactSizeIterator], Item = (&'a K, &'a mut V);
    (_, (key, value)) => (key, value), (key, value)
}
iter_mut! {
    BTreeMap<K, V>: btree_map::IterMut<'a, K, V>, [DoubleEndedIterator, ExactSizeIterator], Item = (&'a K, &'a mut V);
    (_, (key, value)) => (key, value), (key, value)
}
iterator! {
    impl[K, V, S, M: Mode<HashMap<K, V, S>>] [ExactSizeIterator] for ValuesMut<'a, HashMap<K, V, S>, M>, Item = &'a mut V;
    (_, (key, value)) => (key, value), value
}
iterator! {
    impl[K, V, M: Mode<BTreeMap<K, V>>] [DoubleEndedIterator, ExactSizeIterator] for ValuesMut<'a, BTreeMap<K, V>, M>, Item = &'a mut V;
    (_, (key, value)) => (key, value), value
}
iterator! {
    impl[K, V, M: Mode<BTreeMap<K, V>>] [DoubleEndedIterator] for RangeMut<'a, K, V, M>, Item = (&'a K, &'a mut V);
    (key, value) => (key, value), (key, value)
}
