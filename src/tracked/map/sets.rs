//! The methods of a tracked `HashSet` and `BTreeSet`.

use std::borrow::Borrow;
use std::collections::{BTreeSet, HashSet, hash_set};
use std::hash::{BuildHasher, Hash};
use std::ops::{Bound, RangeBounds};
use std::{iter, mem};

use super::change::{Change, Map};
use super::writes::hash_table_methods;
use crate::tracked::journal::Journal;
use crate::tracked::{ExtractIf, Shallow, Tracked};

/// Saves a clone of `member` if it `leaves`, and returns that.
fn save_if<C: Map<T, ()>, T>(
    leaves: bool,
    member: &T,
    journal: &mut Option<&mut Journal<C, Shallow>>,
) -> bool {
    if let Some(journal) = journal.as_mut().filter(|_| leaves) {
        journal.push(Change(journal.clone_key(member), Some(())));
    }
    leaves
}

macro_rules! set_methods {
    ($set:ty, [$($generics:tt)*], [$($member:tt)*]) => {
        impl<T: $($member)*, $($generics)*> Tracked<$set> {
            /// Adds a member, and saves a clone of it.
            pub fn insert(&mut self, member: T) -> bool {
                self.make_room();
                let (set, journal) = self.for_change();
                let Some(journal) = journal else {
                    return set.insert(member);
                };
                let clone = journal.clone_key(&member);
                let is_new = set.insert(member);
                if is_new {
                    journal.push(Change(clone, None));
                }
                is_new
            }

            /// Adds a member in place of an equal one, and saves a clone of that.
            pub fn replace(&mut self, member: T) -> Option<T> {
                self.make_room();
                let (set, journal) = self.for_change();
                if let Some(journal) = journal {
                    let old = set.get(&member);
                    journal.push(Change(journal.clone_key(old.unwrap_or(&member)), old.map(drop)));
                }
                set.replace(member)
            }

            /// Removes a member. It is saved, with no clone.
            pub fn remove<Q: ?Sized + $($member)*>(&mut self, member: &Q) -> bool
            where
                T: Borrow<Q>,
            {
                match self.for_change() {
                    (set, Some(journal)) => set.take(member).map(|old| journal.push(Change(old, Some(())))).is_some(),
                    (set, None) => set.remove(member),
                }
            }

            /// Removes a member and gives it to you, and saves a clone of it.
            pub fn take<Q: ?Sized + $($member)*>(&mut self, member: &Q) -> Option<T>
            where
                T: Borrow<Q>,
            {
                let (set, mut journal) = self.for_change();
                if journal.is_some() {
                    save_if(true, set.get(member)?, &mut journal);
                }
                set.take(member)
            }
        }

        /// Saves what `insert` does, for each member.
        impl<T: $($member)*, $($generics)*> Extend<T> for Tracked<$set> {
            fn extend<I: IntoIterator<Item = T>>(&mut self, members: I) {
                match self.parts() {
                    (set, None) => set.extend(members),
                    _ => members.into_iter().for_each(|member| _ = self.insert(member)),
                }
            }
        }

        impl<'a, T: Copy + $($member)*, $($generics)*> Extend<&'a T> for Tracked<$set> {
            fn extend<I: IntoIterator<Item = &'a T>>(&mut self, members: I) {
                self.extend(members.into_iter().copied());
            }
        }
    };
}
set_methods!(HashSet<T, S>, [S: BuildHasher], [Eq + Hash]);
set_methods!(BTreeSet<T>, [], [Ord]);

impl<T: Eq + Hash, S: BuildHasher> Tracked<HashSet<T, S>> {
    hash_table_methods!();
}

impl<T, S> Tracked<HashSet<T, S>> {
    /// Removes every member. They are saved, with no clone.
    pub fn clear(&mut self) {
        match self.for_change() {
            (set, Some(journal)) => journal.removed_all(set.drain().zip(iter::repeat(()))),
            (set, None) => set.clear(),
        }
    }

    /// Removes every member, and saves a clone of each.
    pub fn drain(&mut self) -> hash_set::Drain<'_, T> {
        let (set, journal) = self.for_change();
        if let Some(journal) = journal {
            journal.save_whole(set, false);
        }
        set.drain()
    }

    /// Keeps the members that `keep` accepts, and saves a clone of each other one.
    pub fn retain<F: FnMut(&T) -> bool>(&mut self, mut keep: F) {
        let (set, mut journal) = self.for_change();
        set.retain(|member| !save_if(!keep(member), member, &mut journal));
    }

    /// Removes the members that `wanted` accepts, as they are yielded, and saves a clone of each.
    pub fn extract_if<'a, F: FnMut(&T) -> bool + 'a>(
        &'a mut self,
        mut wanted: F,
    ) -> ExtractIf<'a, T> {
        let (set, mut journal) = self.for_change();
        ExtractIf::new(set.extract_if(move |member| save_if(wanted(member), member, &mut journal)))
    }
}

impl<T> Tracked<BTreeSet<T>> {
    /// A tree never rehashes.
    #[inline]
    fn make_room(&mut self) {}

    /// Removes every member. They are saved, with no clone.
    pub fn clear(&mut self) {
        match self.for_change() {
            (set, Some(journal)) => {
                journal.removed_all(mem::take(set).into_iter().zip(iter::repeat(())))
            }
            (set, None) => set.clear(),
        }
    }
}

impl<T: Ord> Tracked<BTreeSet<T>> {
    /// Removes the first member, and saves a clone of it.
    pub fn pop_first(&mut self) -> Option<T> {
        let (set, mut journal) = self.for_change();
        save_if(true, set.first()?, &mut journal);
        set.pop_first()
    }

    /// Removes the last member, and saves a clone of it.
    pub fn pop_last(&mut self) -> Option<T> {
        let (set, mut journal) = self.for_change();
        save_if(true, set.last()?, &mut journal);
        set.pop_last()
    }

    /// Keeps the members that `keep` accepts, and saves a clone of each other one.
    pub fn retain<F: FnMut(&T) -> bool>(&mut self, mut keep: F) {
        let (set, mut journal) = self.for_change();
        set.retain(|member| !save_if(!keep(member), member, &mut journal));
    }

    /// Removes the members in `range` that `wanted` accepts, as they are yielded, and saves a clone of each.
    pub fn extract_if<'a, F, R>(&'a mut self, range: R, mut wanted: F) -> ExtractIf<'a, T>
    where
        F: FnMut(&T) -> bool + 'a,
        R: RangeBounds<T> + 'a,
    {
        let (set, mut journal) = self.for_change();
        ExtractIf::new(set.extract_if(range, move |member| {
            save_if(wanted(member), member, &mut journal)
        }))
    }

    /// Moves the members of `other` into this set, each as by [`insert`](Self::insert). A tracked `other` is cloned.
    pub fn append(&mut self, other: &mut BTreeSet<T>) {
        match self.parts() {
            (set, None) => set.append(other),
            _ => self.extend(mem::take(other)),
        }
    }

    /// Removes the members from `member` on, and saves a clone of each.
    pub fn split_off<Q: ?Sized + Ord>(&mut self, member: &Q) -> BTreeSet<T>
    where
        T: Borrow<Q>,
    {
        if self.journal.is_none() {
            return self.parts().0.split_off(member);
        }
        // std's would leave the tree broken if a comparison panicked.
        let count = self
            .range((Bound::Included(member), Bound::Unbounded))
            .count();
        iter::from_fn(|| self.pop_last()).take(count).collect()
    }
}

/// `&a | &b` and its like, which give std's set.
macro_rules! operators {
    ($($operator:ident::$method:ident),*) => {$(
        operators!(@each $operator::$method, HashSet<T, S>);
        operators!(@each $operator::$method, BTreeSet<T>);
    )*};
    (@each $operator:ident::$method:ident, $set:ident<$($param:ident),*>) => {
        operators!(@one $operator::$method, $set<$($param),*>, $set<$($param),*>);
        operators!(@one $operator::$method, $set<$($param),*>, Tracked<$set<$($param),*>>);
    };
    (@one $operator:ident::$method:ident, $set:ident<$($param:ident),*>, $other:ty) => {
        impl<'a, $($param),*> std::ops::$operator<&'a $other> for &'a Tracked<$set<$($param),*>>
        where
            &'a $set<$($param),*>: std::ops::$operator<Output = $set<$($param),*>>,
        {
            type Output = $set<$($param),*>;

            fn $method(self, other: &'a $other) -> Self::Output {
                <&$set<$($param),*> as std::ops::$operator>::$method(self, other)
            }
        }
    };
}
operators!(BitAnd::bitand, BitOr::bitor, BitXor::bitxor, Sub::sub);
