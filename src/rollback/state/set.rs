//! `HashSet` and `BTreeSet`.

use std::borrow::Borrow;
use std::collections::{BTreeSet, HashSet};
use std::hash::{BuildHasher, Hash, RandomState};
use std::mem;
use std::ops::Bound;

use super::iterate_by_reference;
use super::members::{Change, MemberLog, Members};
use crate::rollback::contract::edit_page;
use crate::rollback::machinery::{Extract, LOGGED, rehash, take_where};
use crate::rollback::{Claim, Drained, Edit, Replaceable, Rollback, Scope, UndoError};

#[allow(private_bounds, reason = "so are all the methods")]
impl<'a, S: Extract<T, (), T>, T> Edit<'a, S, MemberLog<T>> {
    #[inline]
    fn take_member<R>(
        self,
        take: impl FnOnce(&mut S) -> Option<T>,
        log: impl FnOnce(&'a mut MemberLog<T>, T, Scope<'a>) -> R,
    ) -> Option<R> {
        self.scope.before_write();
        Some(log(self.log, take(self.value)?, self.scope))
    }

    fn remove_members(self, mut wanted: impl FnMut(&T) -> bool) -> &'a [T] {
        let Edit { value, log, scope } = self;
        let start = log.values.len();
        let remove = |log: &mut MemberLog<T>, value, ()| _ = log.removed(value, scope);
        take_where(
            value,
            log,
            |_, value, ()| wanted(value).then_some(()),
            remove,
            scope,
        );
        &log.values[start..]
    }
}

/// Implements `Rollback` for `$set`, and the shared methods and traits for its `$edit`. `$key` is
/// what the set asks of a value, and of a borrowed one.
macro_rules! set_edit {
    ($edit:ident, $set:ident<T: [$($key:tt)*] $(, $s:ident: $hasher:path)?>) => {
        impl<T: $($key)* $(, $s: $hasher)?> Rollback for $set<T $(, $s)?> {
            type Log = Replaceable<Self, MemberLog<T>>;
            const __CHECKED: bool = false;
        }

        iterate_by_reference!($set<T $(, $s)?>);

        impl<T: $($key)* $(, $s: $hasher)?> Members<T> for $set<T $(, $s)?> {
            fn undo(&mut self, log: &mut MemberLog<T>) -> Result<(), UndoError> {
                let mut is_whole = true;
                while let Some(&change) = log.changes.last() {
                    is_whole &= if let Change::Inserted = change {
                        // If a comparison panics, the clone stays in the log.
                        let stored = self.take(log.values.last().expect(LOGGED));
                        log.changes.pop();
                        log.values.retire_last(&mut log.spent);
                        stored.map(|stored| log.spent.discard(stored)).is_some()
                    } else {
                        self.insert(log.pop().expect(LOGGED).1)
                    };
                }
                is_whole.then_some(()).ok_or_else(UndoError::unstable_key)
            }
        }

        impl<'a, T: $($key)* $(, $s: $hasher)?> Edit<'a, $set<T $(, $s)?>, MemberLog<T>> {
            fn add_member(&mut self, value: T) -> bool
            where
                T: Clone,
            {
                self.scope.before_write();
                $(make_room::<T, $s>(self.value, self.scope);)?
                let is_new = self.value.insert(value.clone());
                if is_new {
                    self.log.inserted(value, self.scope);
                }
                is_new
            }
        }

        impl<T: $($key)* $(, $s: $hasher)?> $edit<'_, T $(, $s)?> {
            /// Adds a value, and says whether it was new. One lookup and one clone. If it was not
            /// new, it and its clone are dropped under the lock.
            #[inline(always)]
            pub fn insert(&mut self, value: T) -> bool
            where
                T: Clone,
            {
                self.pieces().add_member(value)
            }

            /// Removes a value, and says whether it was there. One lookup, with no clone.
            #[inline(always)]
            pub fn remove<Q: ?Sized + $($key)*>(&mut self, value: &Q) -> bool
            where
                T: Borrow<Q>,
            {
                self.take(value).is_some()
            }

            /// Removes a value, and lends it. One lookup, with no clone.
            #[inline(always)]
            pub fn take<Q: ?Sized + $($key)*>(&mut self, value: &Q) -> Option<&T>
            where
                T: Borrow<Q>,
            {
                self.pieces().take_member(|set| set.take(value), MemberLog::removed)
            }

            /// Removes a value, so that it is yours after the commit. One lookup and an allocation.
            pub fn claim<Q: ?Sized + $($key)*>(&mut self, value: &Q) -> Option<Claim<T>>
            where
                T: Borrow<Q>,
            {
                self.pieces().take_member(|set| set.take(value), MemberLog::claimed)
            }

            /// Claims every value that `wanted` accepts. O(n).
            pub fn claim_if(&mut self, mut wanted: impl FnMut(&T) -> bool) -> Vec<Claim<T>> {
                let (mut claims, Edit { value, log, scope }) = (Vec::new(), self.pieces());
                let claim = |log: &mut MemberLog<T>, value, ()| claims.push(log.claimed(value, scope));
                take_where(value, log, |_, value, ()| wanted(value).then_some(()), claim, scope);
                claims
            }

            /// Keeps the values that `keep` accepts. O(n); the others move into the log.
            pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
                self.pieces().remove_members(|value| !keep(value));
            }

            /// Moves every value into the log at once, and lends them. O(n).
            pub fn drain(&mut self) -> Drained<impl ExactSizeIterator<Item = &T>> {
                Drained(self.pieces().remove_members(|_| true).iter())
            }

            /// Moves every value into the log. O(n).
            pub fn clear(&mut self) {
                self.drain();
            }
        }

        /// Costs one `insert` for each value.
        impl<T: Clone + $($key)* $(, $s: $hasher)?> Extend<T> for $edit<'_, T $(, $s)?> {
            fn extend<I: IntoIterator<Item = T>>(&mut self, values: I) {
                self.pieces().all_or_none(|set| {
                    values.into_iter().for_each(|value| _ = set.add_member(value));
                });
            }
        }
    };
}

edit_page! {
    /// A `HashSet` in a transaction. It has std's method names, and lends what std would return.
    ///
    /// A *lookup* is O(1), and undoing a change costs one. A call that panics leaves none of its
    /// changes.
    ///
    /// | It lacks | Write instead |
    /// |---|---|
    /// | `extract_if` | [`claim_if`](Self::claim_if) |
    /// | `replace` | [`take`](Self::take), then [`insert`](Self::insert) |
    /// | `try_reserve`, `shrink_to` | [`reserve`](Self::reserve), [`shrink_to_fit`](Self::shrink_to_fit) |
    HashSetEdit<'a, T, S = RandomState> = Edit<'a, HashSet<T, S>>;
}

set_edit!(HashSetEdit, HashSet<T: [Eq + Hash], S: BuildHasher>);

impl<T: Eq + Hash, S: BuildHasher> HashSetEdit<'_, T, S> {
    /// Makes room for `more` values, at std's cost. A rollback keeps the room.
    pub fn reserve(&mut self, more: usize) {
        rehash(
            self.value,
            |set| set.reserve(more),
            HashSet::len,
            self.scope,
        );
    }

    /// Frees the spare room, at std's cost. A rollback does not bring it back.
    pub fn shrink_to_fit(&mut self) {
        rehash(self.value, HashSet::shrink_to_fit, HashSet::len, self.scope);
    }
}

/// Must come before an insertion that is logged.
#[inline]
fn make_room<T: Eq + Hash, S: BuildHasher>(set: &mut HashSet<T, S>, scope: Scope<'_>) {
    if set.len() == set.capacity() {
        rehash(set, |set| set.reserve(1), HashSet::len, scope);
    }
}

impl<T, S> Extract<T, (), T> for HashSet<T, S> {
    const IS_SORTED: bool = false;

    fn extract(&mut self, mut f: impl FnMut(&T, &()) -> bool) -> impl Iterator<Item = T> {
        self.extract_if(move |value| f(value, &()))
    }
}

edit_page! {
    /// A `BTreeSet` in a transaction. It has std's method names, and lends what std would return.
    ///
    /// A *lookup* is O(log n), and undoing a change costs one. A call that panics leaves none of its
    /// changes.
    ///
    /// | It lacks | Write instead |
    /// |---|---|
    /// | `extract_if` | [`claim_if`](Self::claim_if) |
    /// | `replace` | [`take`](Self::take), then [`insert`](Self::insert) |
    BTreeSetEdit<'a, T> = Edit<'a, BTreeSet<T>>;
}

set_edit!(BTreeSetEdit, BTreeSet<T: [Ord]>);

impl<T: Ord> BTreeSetEdit<'_, T> {
    /// Removes the least value, and lends it. One lookup.
    pub fn pop_first(&mut self) -> Option<&T> {
        self.pieces()
            .take_member(BTreeSet::pop_first, MemberLog::removed)
    }

    /// Removes the greatest value, and lends it. One lookup.
    pub fn pop_last(&mut self) -> Option<&T> {
        self.pieces()
            .take_member(BTreeSet::pop_last, MemberLog::removed)
    }

    /// Removes the least value, so that it is yours after the commit. One lookup.
    pub fn claim_first(&mut self) -> Option<Claim<T>> {
        self.pieces()
            .take_member(BTreeSet::pop_first, MemberLog::claimed)
    }

    /// Removes the greatest value, so that it is yours after the commit. One lookup.
    pub fn claim_last(&mut self) -> Option<Claim<T>> {
        self.pieces()
            .take_member(BTreeSet::pop_last, MemberLog::claimed)
    }

    /// Removes the values from `value` on, and returns clones of them, since the log keeps the originals.
    /// One lookup for each.
    pub fn split_off<Q: ?Sized + Ord>(&mut self, value: &Q) -> BTreeSet<T>
    where
        T: Clone + Borrow<Q>,
    {
        let values = self.value.range((Bound::Included(value), Bound::Unbounded));
        let (clones, Edit { value, log, scope }) =
            (BTreeSet::from_iter(values.cloned()), self.pieces());
        scope.before_write();
        for last in std::iter::from_fn(|| value.pop_last()).take(clones.len()) {
            log.removed(last, scope);
        }
        clones
    }

    /// Moves every value of `other` here, by one `insert` each. A rollback drops them, and does not
    /// give them back to `other`.
    pub fn append(&mut self, other: &mut BTreeSet<T>)
    where
        T: Clone,
    {
        self.extend(mem::take(other));
    }
}

impl<T: Ord> Extract<T, (), T> for BTreeSet<T> {
    const IS_SORTED: bool = true;

    fn extract(&mut self, mut f: impl FnMut(&T, &()) -> bool) -> impl Iterator<Item = T> {
        self.extract_if(.., move |value| f(value, &()))
    }
}
