//! `for x in &edit`, which `Deref` alone does not give.
//!
//! One impl for every `&T: IntoIterator` would send rustc's inference into endless recursion in
//! users' unrelated code, so each collection has its own.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};

use super::Edit;

macro_rules! iterate {
    ($($collection:ident<$($parameter:ident),*>),*) => {$(
        impl<'r, $($parameter,)* L> IntoIterator for &'r Edit<'_, $collection<$($parameter),*>, L> {
            type Item = <Self::IntoIter as Iterator>::Item;
            type IntoIter = <&'r $collection<$($parameter),*> as IntoIterator>::IntoIter;

            fn into_iter(self) -> Self::IntoIter {
                self.value.iter()
            }
        }
    )*};
}

iterate!(Vec<T>, VecDeque<T>, HashMap<K, V, S>, BTreeMap<K, V>, HashSet<T, S>, BTreeSet<T>);
