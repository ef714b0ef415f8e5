//! `HashSet` and `BTreeSet`.

use std::borrow::Borrow;
use std::collections::{BTreeSet, HashSet};
use std::hash::{BuildHasher, Hash, RandomState};
use std::mem;

use super::iterate_by_reference;
use crate::rollback::contract::{Escrow, edit_page};
use crate::rollback::machinery::{Bin, Changes, Saved, Stack, rehash};
use crate::rollback::{Claim, Edit, Log, Replaceable, Rollback, Scope, UndoError};

const LOGGED: &str = "it was logged with its change";

/// `HashSet<T, S>` or `BTreeSet<T>`. If user code panics in a call, the set is unchanged.
pub trait Set<T> {
    /// Must come before an `add` that is logged.
    fn make_room(&mut self, _: Scope<'_>) {}
    fn add(&mut self, value: T) -> bool;
    fn take_out(&mut self, value: &T) -> Option<T>;
    /// Compares no values, and so visits an unchanged set in the same order each time.
    fn extract(&mut self, f: impl FnMut(&T) -> bool) -> impl Iterator<Item = T>;
}

#[derive(Clone, Copy)]
enum Change {
    Inserted,
    Removed,
    Claimed,
}

pub struct SetLog<T> {
    changes: Changes<Change>,
    values: Stack<T>,
    claims: Bin<Escrow<T>>,
    spent: Bin<T>,
}

impl<T> Default for SetLog<T> {
    #[inline]
    fn default() -> Self {
        Self {
            changes: Stack::default(),
            values: Stack::default(),
            claims: Bin::default(),
            spent: Bin::default(),
        }
    }
}

impl<T> SetLog<T> {
    #[inline]
    fn record(&mut self, change: Change, value: T, scope: Scope<'_>) {
        self.values.push(value, scope);
        self.changes.push(change, scope);
    }

    fn claim(&mut self, value: T, scope: Scope<'_>) -> Claim<T> {
        self.changes.push(Change::Claimed, scope);
        (self.claims.add(Escrow::new(Saved::new(value), scope))).claim()
    }

    /// Takes the last change back, and says whether it could. If a comparison panics, an insertion
    /// stays logged.
    fn revert(&mut self, change: Change, set: &mut impl Set<T>) -> bool {
        let old = match change {
            Change::Inserted => {
                let stored = set.take_out(self.values.last().expect(LOGGED));
                self.changes.pop();
                self.spent.discard(self.values.pop().expect(LOGGED));
                return stored.map(|stored| self.spent.discard(stored)).is_some();
            }
            Change::Removed => self.values.pop().expect(LOGGED),
            Change::Claimed => self.claims.pop().expect(LOGGED).take_back().into_inner(),
        };
        self.changes.pop();
        set.add(old)
    }
}

impl<S: Set<T>, T> Log<S> for SetLog<T> {
    const __FOREIGN: bool = false;

    #[inline]
    fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    fn undo(&mut self, set: &mut S) -> Result<(), UndoError> {
        let mut whole = true;
        while let Some(&change) = self.changes.last() {
            whole &= self.revert(change, set);
        }
        whole.then_some(()).ok_or_else(UndoError::unstable_key)
    }

    fn absorb(&mut self, later: Self) {
        self.changes.absorb(later.changes);
        self.values.absorb(later.values);
        self.claims.absorb(later.claims);
        self.spent.absorb(later.spent);
    }
}

#[allow(private_bounds, reason = "so are all the methods")]
impl<'a, S: Set<T>, T> Edit<'a, S, SetLog<T>> {
    fn add_member(&mut self, value: T) -> bool
    where
        T: Clone,
    {
        self.scope.before_write();
        self.value.make_room(self.scope);
        let is_new = self.value.add(value.clone());
        if is_new {
            self.log.record(Change::Inserted, value, self.scope);
        } else if const { mem::needs_drop::<T>() } {
            self.scope.note_owner();
            self.log.spent.discard(value);
        }
        is_new
    }

    fn remove_member(self, take: impl FnOnce(&mut S) -> Option<T>) -> Option<&'a T> {
        self.scope.before_write();
        (self.log).record(Change::Removed, take(self.value)?, self.scope);
        self.log.values.last()
    }

    fn claim_member(self, take: impl FnOnce(&mut S) -> Option<T>) -> Option<Claim<T>> {
        self.scope.before_write();
        Some(self.log.claim(take(self.value)?, self.scope))
    }

    /// Hands `log` the values that `wanted` accepts. All of the user's code runs before the first.
    fn take_members(
        &mut self,
        mut wanted: impl FnMut(&T) -> bool,
        mut log: impl FnMut(&mut SetLog<T>, T),
    ) {
        self.scope.before_write();
        let mut verdicts = Vec::new();
        let first_pass = self.value.extract(|value| {
            verdicts.push(wanted(value));
            false
        });
        first_pass.for_each(drop);
        let mut verdicts = verdicts.into_iter();
        let second_pass = self.value.extract(|_| verdicts.next() == Some(true));
        second_pass.for_each(|value| log(self.log, value));
    }

    fn remove_members(mut self, wanted: impl FnMut(&T) -> bool) -> &'a [T] {
        let (start, scope) = (self.log.values.len(), self.scope);
        self.take_members(wanted, |log, value| {
            log.record(Change::Removed, value, scope)
        });
        self.log.values.since(start)
    }
}

/// Implements `Rollback` for `$set`, and the shared methods and traits for its `$edit`. `$key` is
/// what the set asks of a value, and of a borrowed one.
macro_rules! set_edit {
    ($edit:ident, $set:ident<T: [$($key:tt)*] $(, $s:ident: $hasher:path)?>) => {
        impl<T: $($key)* $(, $s: $hasher)?> Rollback for $set<T $(, $s)?> {
            type Log = Replaceable<Self, SetLog<T>>;
            const __CHECKED: bool = false;
        }

        iterate_by_reference!($set<T $(, $s)?>);

        impl<T: $($key)* $(, $s: $hasher)?> $edit<'_, T $(, $s)?> {
            /// Adds a value, and says whether it was new. One lookup and one clone. If it was not
            /// new, the spare clone is dropped under the lock.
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
                self.pieces().remove_member(|set| set.take(value))
            }

            /// Removes a value, so that it is yours after the commit. One lookup and an allocation.
            pub fn claim<Q: ?Sized + $($key)*>(&mut self, value: &Q) -> Option<Claim<T>>
            where
                T: Borrow<Q>,
            {
                self.pieces().claim_member(|set| set.take(value))
            }

            /// Claims every value that `wanted` accepts. O(n).
            pub fn claim_if(&mut self, wanted: impl FnMut(&T) -> bool) -> Vec<Claim<T>> {
                let (mut claims, scope) = (Vec::new(), self.scope);
                (self.pieces()).take_members(wanted, |log, value| claims.push(log.claim(value, scope)));
                claims
            }

            /// Keeps the values that `keep` accepts. O(n); the others move into the log.
            pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
                self.pieces().remove_members(|value| !keep(value));
            }

            /// Moves every value into the log at once, and lends them. O(n).
            pub fn drain(&mut self) -> impl ExactSizeIterator<Item = &T> {
                self.pieces().remove_members(|_| true).iter()
            }

            /// Moves every value into the log. O(n).
            pub fn clear(&mut self) {
                drop(self.drain());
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

impl<T: Eq + Hash, S: BuildHasher> Set<T> for HashSet<T, S> {
    #[inline]
    fn make_room(&mut self, scope: Scope<'_>) {
        if self.len() == self.capacity() {
            rehash(self, |set| set.reserve(1), Self::len, scope);
        }
    }

    #[inline]
    fn add(&mut self, value: T) -> bool {
        self.insert(value)
    }

    fn take_out(&mut self, value: &T) -> Option<T> {
        self.take(value)
    }

    fn extract(&mut self, f: impl FnMut(&T) -> bool) -> impl Iterator<Item = T> {
        self.extract_if(f)
    }
}

edit_page! {
    /// A `BTreeSet` in a transaction. It has std's method names, and lends what std would return.
    ///
    /// A *lookup* is O(log n), and undoing a change costs one. A call that panics leaves none of its
    /// changes.
    BTreeSetEdit<'a, T> = Edit<'a, BTreeSet<T>>;
}

set_edit!(BTreeSetEdit, BTreeSet<T: [Ord]>);

impl<T: Ord> BTreeSetEdit<'_, T> {
    /// Removes the least value, and lends it. One lookup.
    pub fn pop_first(&mut self) -> Option<&T> {
        self.pieces().remove_member(BTreeSet::pop_first)
    }

    /// Removes the greatest value, and lends it. One lookup.
    pub fn pop_last(&mut self) -> Option<&T> {
        self.pieces().remove_member(BTreeSet::pop_last)
    }

    /// Removes the least value, so that it is yours after the commit. One lookup.
    pub fn claim_first(&mut self) -> Option<Claim<T>> {
        self.pieces().claim_member(BTreeSet::pop_first)
    }

    /// Removes the greatest value, so that it is yours after the commit. One lookup.
    pub fn claim_last(&mut self) -> Option<Claim<T>> {
        self.pieces().claim_member(BTreeSet::pop_last)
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

impl<T: Ord> Set<T> for BTreeSet<T> {
    #[inline]
    fn add(&mut self, value: T) -> bool {
        self.insert(value)
    }

    fn take_out(&mut self, value: &T) -> Option<T> {
        self.take(value)
    }

    fn extract(&mut self, f: impl FnMut(&T) -> bool) -> impl Iterator<Item = T> {
        self.extract_if(.., f)
    }
}
