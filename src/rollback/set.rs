//! The log of a `HashSet` or a `BTreeSet`.

use std::borrow::Borrow;
use std::collections::{BTreeSet, HashSet};
use std::hash::{BuildHasher, Hash};
use std::mem;

use super::grow::grow;
use super::journal::{Change, Journal};
use super::kept::Kept;
use super::replace::Replaceable;
use super::{Edit, Rollback, Scope, UndoError};
use SetChange::{Drained, Inserted, Removed};

type SetLog<S, T> = Replaceable<S, Journal<SetChange<T>>>;

impl<T: Eq + Hash, S: BuildHasher> Rollback for HashSet<T, S> {
    type Log = SetLog<Self, T>;
}

impl<T: Ord> Rollback for BTreeSet<T> {
    type Log = SetLog<Self, T>;
}

/// A set that can be searched by a `Q`.
pub trait Member<T, Q: ?Sized> {
    fn take(&mut self, value: &Q) -> Option<T>;
}

/// `HashSet<T, S>` or `BTreeSet<T>`. If user code panics in a call, the set is unchanged.
pub trait Set<T>: Member<T, T> {
    /// Must come before an `insert` that is logged.
    fn make_room(&mut self, _: Scope<'_>) {}
    fn insert(&mut self, value: T) -> bool;
    fn extract(&mut self, f: impl FnMut(&T) -> bool) -> impl Iterator<Item = T>;
}

impl<T: Eq + Hash + Borrow<Q>, S: BuildHasher, Q: ?Sized + Eq + Hash> Member<T, Q>
    for HashSet<T, S>
{
    fn take(&mut self, value: &Q) -> Option<T> {
        self.take(value)
    }
}

impl<T: Ord + Borrow<Q>, Q: ?Sized + Ord> Member<T, Q> for BTreeSet<T> {
    fn take(&mut self, value: &Q) -> Option<T> {
        self.take(value)
    }
}

impl<T: Eq + Hash, S: BuildHasher> Set<T> for HashSet<T, S> {
    fn make_room(&mut self, scope: Scope<'_>) {
        if self.len() == self.capacity() {
            grow(self, |set| set.reserve(1), Self::len, scope);
        }
    }

    fn insert(&mut self, value: T) -> bool {
        self.insert(value)
    }

    fn extract(&mut self, f: impl FnMut(&T) -> bool) -> impl Iterator<Item = T> {
        self.extract_if(f)
    }
}

impl<T: Ord> Set<T> for BTreeSet<T> {
    fn insert(&mut self, value: T) -> bool {
        self.insert(value)
    }

    fn extract(&mut self, f: impl FnMut(&T) -> bool) -> impl Iterator<Item = T> {
        self.extract_if(.., f)
    }
}

pub enum SetChange<T> {
    Inserted(Kept<T>),
    Removed(Kept<T>),
    Drained(Vec<Kept<T>>),
}

impl<S: Set<T>, T> Change<S> for SetChange<T> {
    fn revert(self, set: &mut S, journal: &mut Journal<Self>) -> Result<(), UndoError> {
        let mut put_back = |old: Kept<T>| {
            let was_absent = set.insert(old.into_inner());
            was_absent.then_some(()).ok_or_else(UndoError::unstable_key)
        };
        match self {
            Inserted(value) => {
                let stored = set.take(value.get()).ok_or_else(UndoError::unstable_key)?;
                journal.retire(Removed(Kept::new(stored)), mem::needs_drop::<T>());
                journal.retire(Inserted(value), mem::needs_drop::<T>());
                Ok(())
            }
            Removed(old) => put_back(old),
            Drained(old) => old.into_iter().try_for_each(put_back),
        }
    }

    #[inline]
    fn is_nested(&self) -> bool {
        false
    }

    fn is_idle(&self) -> bool {
        false
    }

    #[inline]
    fn needs_drop(&self) -> bool {
        mem::needs_drop::<T>() || matches!(self, Drained(_))
    }
}

/// # `HashSet` and `BTreeSet`
///
/// A *lookup* is O(1) in a `HashSet` and O(log n) in a `BTreeSet`, and undoing a change costs one.
/// `extend`, from the `Extend` trait, costs one `insert` for each value.
impl<S: Set<T>, T> Edit<'_, S, SetLog<S, T>> {
    /// Adds a value, and says whether it was new. One lookup and one clone.
    ///
    /// If it was not new, the spare clone is dropped at once, under the lock.
    pub fn insert(&mut self, value: T) -> bool
    where
        T: Clone,
    {
        self.scope.before_write();
        self.value.make_room(self.scope);
        let is_new = self.value.insert(value.clone());
        let change = Inserted(Kept::new(value));
        if is_new {
            self.log.pieces.push(change);
        } else {
            self.log.pieces.retire(change, mem::needs_drop::<T>());
        }
        is_new
    }

    /// Removes a value, and says whether it was there. One lookup, with no clone.
    pub fn remove<Q: ?Sized>(&mut self, value: &Q) -> bool
    where
        S: Member<T, Q>,
    {
        self.take(value).is_some()
    }

    /// Removes a value, and lends it. One lookup, with no clone.
    pub fn take<Q: ?Sized>(&mut self, value: &Q) -> Option<&T>
    where
        S: Member<T, Q>,
    {
        self.take_member(|set| <S as Member<T, Q>>::take(set, value))
    }

    /// Keeps the values that `keep` accepts. O(n); the others move into the log.
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        self.scope.before_write();
        for old in self.value.extract(|value| !keep(value)) {
            self.log.pieces.push(Removed(Kept::new(old)));
        }
    }

    /// Moves every value into the log at once, and lends them. O(n).
    pub fn drain(&mut self) -> impl ExactSizeIterator<Item = &T> {
        self.scope.before_write();
        let old: Vec<_> = self.value.extract(|_| true).map(Kept::new).collect();
        let logged = match (!old.is_empty()).then(|| self.log.pieces.push(Drained(old))) {
            Some(Drained(old)) => old.as_slice(),
            _ => &[],
        };
        logged.iter().map(Kept::get)
    }

    /// Moves every value into the log. O(n).
    pub fn clear(&mut self) {
        drop(self.drain());
    }

    fn take_member(&mut self, take: impl FnOnce(&mut S) -> Option<T>) -> Option<&T> {
        self.scope.before_write();
        let Removed(old) = self.log.pieces.push(Removed(Kept::new(take(self.value)?))) else {
            unreachable!("it was just pushed")
        };
        Some(old.get())
    }
}

/// # `HashSet`
impl<T: Eq + Hash, S: BuildHasher> Edit<'_, HashSet<T, S>, SetLog<HashSet<T, S>, T>> {
    /// Makes room for `more` values, at std's cost. A rollback keeps the room.
    pub fn reserve(&mut self, more: usize) {
        grow(
            self.value,
            |set| set.reserve(more),
            HashSet::len,
            self.scope,
        );
    }
}

/// # `BTreeSet`
impl<T: Ord> Edit<'_, BTreeSet<T>, SetLog<BTreeSet<T>, T>> {
    /// Removes the least value, and lends it. O(log n).
    pub fn pop_first(&mut self) -> Option<&T> {
        self.take_member(BTreeSet::pop_first)
    }

    /// Removes the greatest value, and lends it. O(log n).
    pub fn pop_last(&mut self) -> Option<&T> {
        self.take_member(BTreeSet::pop_last)
    }
}

impl<S: Set<T>, T: Clone> Extend<T> for Edit<'_, S, SetLog<S, T>> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, values: I) {
        for value in values {
            self.insert(value);
        }
    }
}
