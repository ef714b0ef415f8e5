//! The log of a plain value: a copy, taken at the first write.

use std::ops::DerefMut;
use std::{fmt, mem};

use crate::rollback::contract::{Escrow, edit_page};
use crate::rollback::machinery::{CheckedLog, Displaced, ElementLog, Saved};
use crate::rollback::{Claim, Edit, Log, Scope, UndoError, Violation};

/// The log of plain values and of `#[rollback(snapshot)]`: the value before its first write.
///
/// A value of more than 64 bytes is kept on the heap, so the log has one size for every `T`.
pub struct Snapshot<T>(State<T>);

/// `Full` can stand for any of the others, which only spare the commonest writes an allocation.
enum State<T> {
    Unwritten,
    Saved(Saved<T>),
    /// The value had this length, and has only been appended to. The function makes a log of that.
    Appended(usize, fn(usize) -> ElementLog<T>),
    Full(ElementLog<T>),
}

impl<T> Snapshot<T> {
    /// The caller sees to it that the log is dropped.
    #[inline(never)]
    fn full(&mut self) -> &mut ElementLog<T> {
        if !matches!(self.0, State::Full(_)) {
            self.0 = State::Full(mem::take(self).into_full());
        }
        let State::Full(full) = &mut self.0 else {
            unreachable!("it was just made so")
        };
        full
    }

    fn into_full(self) -> ElementLog<T> {
        let mut full = ElementLog::default();
        match self.0 {
            State::Unwritten => {}
            State::Saved(original) => _ = full.save_clone(original),
            State::Appended(len, to_log) => return to_log(len),
            State::Full(full) => return full,
        }
        full
    }

    #[inline]
    fn save_first(&mut self, original: Saved<T>, scope: Scope<'_>) {
        if const { Saved::<T>::OWNS } {
            scope.note_owner();
        }
        // Not an assignment, which would call the drop glue of `Unwritten`.
        mem::forget(mem::replace(&mut self.0, State::Saved(original)));
    }

    /// The log of the writes to the value's parts.
    pub(super) fn parts<L: CheckedLog<T>>(&mut self, scope: Scope<'_>) -> &mut L {
        scope.note_owner();
        self.full().pieces().get()
    }

    /// Whether the whole value will come back, or cannot, so that its parts need no log.
    pub(super) fn is_replaced(&self) -> bool {
        match &self.0 {
            State::Unwritten | State::Appended(..) => false,
            State::Saved(_) => true,
            State::Full(full) => full.is_replaced(),
        }
    }

    /// Logs an append to a value of length `len`, as `to_log` would.
    #[inline]
    pub(super) fn appended(&mut self, len: usize, to_log: fn(usize) -> ElementLog<T>) -> bool {
        if matches!(self.0, State::Unwritten) {
            mem::forget(mem::replace(&mut self.0, State::Appended(len, to_log)));
        }
        !matches!(self.0, State::Full(_))
    }

    /// Checks the parts that were written through `edit` or `fields`.
    pub(super) fn check_parts(&self, value: &T) -> Result<(), Violation> {
        match &self.0 {
            State::Full(full) => full.check(value),
            _ => Ok(()),
        }
    }
}

impl<T> Default for Snapshot<T> {
    #[inline]
    fn default() -> Self {
        Self(State::Unwritten)
    }
}

impl<T> Log<T> for Snapshot<T> {
    const __FOREIGN: bool = false;

    #[inline]
    fn is_empty(&self) -> bool {
        match &self.0 {
            State::Unwritten => true,
            State::Saved(_) | State::Appended(..) => false,
            State::Full(full) => full.is_empty(),
        }
    }

    fn undo(&mut self, value: &mut T) -> Result<(), UndoError> {
        if const { !Saved::<T>::OWNS }
            && let State::Saved(original) = &mut self.0
        {
            original.swap(value);
            self.0 = State::Unwritten;
        }
        match self.0 {
            State::Unwritten => Ok(()),
            _ => self.full().undo(value),
        }
    }

    fn absorb(&mut self, later: Self) {
        match (&self.0, &later.0) {
            (State::Unwritten, _) => *self = later,
            (_, State::Unwritten) => {}
            (State::Saved(_) | State::Appended(..), State::Appended(..)) => {}
            (State::Saved(_), State::Saved(_)) if const { !Saved::<T>::OWNS } => {}
            _ => self.full().absorb(later.into_full()),
        }
    }

    #[inline]
    fn __abandon(&mut self) -> bool {
        // Only `Appended` would allocate on its way to `Full`, and its length is now void.
        if let State::Appended(..) = self.0 {
            self.0 = State::Unwritten;
        }
        matches!(self.0, State::Saved(_)) || self.full().__abandon()
    }

    fn __learn(&mut self, other: &Self) {
        if let State::Full(other) = &other.0 {
            self.full().__learn(other);
        }
    }
}

impl<T> fmt::Debug for Snapshot<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").finish_non_exhaustive()
    }
}

edit_page! {
    /// A plain value in a transaction: a number, an enum, a `#[rollback(snapshot)]` field, or
    /// anything else that is undone by a copy.
    ///
    /// It has `DerefMut` if `T` is `Clone`, so `*edit = ..`, `*edit += ..` and the value's own
    /// `&mut self` methods work. That clones the value at its first write in a transaction or
    /// savepoint. What an assignment overwrites is dropped at once, under the lock.
    ///
    /// A value that is not `Clone` is written with [`set`](Self::set), a claim, or
    /// [`irreversible`](Edit::irreversible).
    PlainEdit<'a, T> = Edit<'a, T, Snapshot<T>>;
}

impl<T> PlainEdit<'_, T> {
    /// Replaces the value. The old one moves into the log: O(1), with no clone.
    #[inline]
    pub fn set(&mut self, value: T) {
        let old = self.exchange(Saved::new(value));
        match self.log.0 {
            State::Unwritten => self.log.save_first(old, self.scope),
            State::Saved(_) if const { !Saved::<T>::OWNS } => {}
            _ => {
                self.scope.note_owner();
                self.log.full().displace(Displaced::Saved(old));
            }
        }
    }

    /// Like [`set`](Self::set), and the old value is yours after the commit, as from `mem::replace`.
    pub fn claim_replace(&mut self, value: T) -> Claim<T> {
        self.claim_by(Saved::new(value), Escrow::claim)
    }

    pub(super) fn claim_by<C>(&mut self, new: Saved<T>, claim: fn(&mut Escrow<T>) -> C) -> C {
        let mut old = Escrow::new(self.exchange(new), self.scope);
        let claim = claim(&mut old);
        self.log.full().displace(Displaced::Claimed(old));
        claim
    }

    #[inline]
    fn exchange(&mut self, new: Saved<T>) -> Saved<T> {
        self.scope.before_write();
        new.swapped_with(self.value)
    }
}

#[cfg(doc)]
impl<T> std::ops::Deref for PlainEdit<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value
    }
}

impl<T: Clone> DerefMut for PlainEdit<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.scope.before_write();
        match self.log.0 {
            State::Unwritten => (self.log).save_first(Saved::clone_of(self.value), self.scope),
            State::Saved(_) => {}
            _ => save_in_full(self.log, self.value, self.scope),
        }
        self.value
    }
}

#[cold]
fn save_in_full<T: Clone>(log: &mut Snapshot<T>, value: &T, scope: Scope<'_>) {
    scope.note_owner();
    log.full().save(value);
}

/// Implements `Rollback` for types that have no check, and are undone by a [`Snapshot`].
macro_rules! plain {
    ($([$($generics:tt)*] $type:ty),* $(,)?) => {$(
        impl<$($generics)*> $crate::Rollback for $type {
            type Log = $crate::rollback::Snapshot<Self>;
            const __CHECKED: bool = false;
        }
    )*};
    ($($type:ty),* $(,)?) => { plain!($([] $type),*); };
}
pub(super) use plain;

/// Like `plain!`, for types whose parts can be edited, and so checked.
macro_rules! plain_with_parts {
    ($([$($generics:tt)*] $type:ty),* $(,)?) => {$(
        impl<$($generics)*> $crate::Rollback for $type {
            type Log = $crate::rollback::Snapshot<Self>;
            const __CHECKED: bool = false;

            fn check_changes(&self, log: &Self::Log) -> Result<(), $crate::rollback::Violation> {
                log.check_parts(self)
            }
        }
    )*};
}
pub(super) use plain_with_parts;
