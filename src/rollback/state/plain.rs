//! The log of a plain value: a copy, taken at the first write.

use std::ops::DerefMut;
use std::{fmt, mem};

use crate::rollback::contract::{Escrow, edit_page};
use crate::rollback::machinery::{CheckedLog, Displaced, ElementLog, OnDemand, Saved};
use crate::rollback::{Claim, Edit, Log, Scope, UndoError, Violation};

/// The log of plain values and of `#[rollback(snapshot)]`: the value before its first write.
///
/// A value of more than 64 bytes is kept on the heap, so the log has one size for every `T`.
pub struct Snapshot<T>(State<T>);

/// `Full` can stand for any of the others, which only spare the commonest writes an allocation.
#[repr(u8)]
enum State<T> {
    Unwritten,
    Saved(Original, Saved<T>),
    /// What a rollback has discarded.
    Spent(Saved<T>),
    /// The value had this length, and has only been appended to. The function makes that `Full`.
    Appended(usize, fn(usize) -> Snapshot<T>),
    Full(OnDemand<ElementLog<T>, FullCalls<T>>),
}

/// Where the parts are that were edited before a savepoint saved their holder.
#[derive(Clone, Copy, PartialEq)]
enum Original {
    /// They are still in the state, and must be checked.
    Cloned,
    /// They have left with it.
    Replaced,
}

#[expect(
    clippy::type_complexity,
    reason = "they are the signatures of the methods"
)]
struct FullCalls<T> {
    is_empty: fn(&ElementLog<T>) -> bool,
    undo: fn(&mut ElementLog<T>, &mut T) -> Result<(), UndoError>,
    check: fn(&ElementLog<T>, &T) -> Result<(), Violation>,
    save: fn(&mut ElementLog<T>, &T, fn(&T) -> Saved<T>),
}

impl<T> Snapshot<T> {
    /// The caller sees to it that the log is dropped.
    #[inline(never)]
    fn full(&mut self) -> &mut ElementLog<T> {
        if !matches!(self.0, State::Full(_)) {
            self.0 = State::Full(OnDemand::new(mem::take(self).into_full(), || FullCalls {
                is_empty: Log::is_empty,
                undo: Log::undo,
                check: ElementLog::check,
                save: |log, value, clone| log.save_with(|| clone(value)),
            }));
        }
        self.as_full_mut().expect("it was just made so").1
    }

    fn into_full(self) -> ElementLog<T> {
        let mut full = ElementLog::default();
        match self.0 {
            State::Unwritten => {}
            State::Saved(Original::Cloned, original) => full.save_with(|| original),
            State::Saved(Original::Replaced, original) => full.displace(Displaced::Saved(original)),
            State::Spent(spent) => full.discard(spent),
            State::Appended(len, to_full) => return to_full(len).into_full(),
            State::Full(log) => return log.into_inner().unwrap_or(full),
        }
        full
    }

    #[inline]
    fn as_full(&self) -> Option<(FullCalls<T>, &ElementLog<T>)> {
        let State::Full(full) = &self.0 else {
            return None;
        };
        full.open()
    }

    /// Makes `Appended` full on the way.
    #[inline(never)]
    fn as_full_mut(&mut self) -> Option<(FullCalls<T>, &mut ElementLog<T>)> {
        if let State::Appended(len, to_full) = self.0 {
            self.overwrite(to_full(len).0);
        }
        let State::Full(full) = &mut self.0 else {
            return None;
        };
        full.open_mut()
    }

    /// For a state that owns nothing. An assignment would call its drop glue.
    #[inline]
    fn overwrite(&mut self, state: State<T>) {
        mem::forget(mem::replace(&mut self.0, state));
    }

    #[inline]
    fn save_first(&mut self, how: Original, original: Saved<T>, scope: Scope<'_>) {
        if const { Saved::<T>::OWNS } {
            scope.note_owner();
        }
        self.overwrite(State::Saved(how, original));
    }

    /// Prepares for a plain `&mut` to a value that is neither unwritten nor saved.
    #[cold]
    #[inline(never)]
    fn save_again(&mut self, value: &T, clone: fn(&T) -> Saved<T>) {
        match self.as_full_mut() {
            Some((calls, full)) => (calls.save)(full, value, clone),
            // Only a user's own log writes after an undo.
            None => self.0 = State::Saved(Original::Cloned, clone(value)),
        }
    }

    /// The log of the writes to the value's parts. The caller sees to it that this is dropped.
    pub(super) fn parts<L: CheckedLog<T>>(&mut self) -> &mut L {
        self.full().pieces().get()
    }

    /// Whether the whole value will come back, or cannot, so that its parts need no log.
    pub(super) fn is_replaced(&self) -> bool {
        matches!(self.0, State::Saved(..))
            || self.as_full().is_some_and(|(_, full)| full.is_replaced())
    }

    /// Logs an append to a value of length `len`, as `to_full` would. Returns whether it could.
    #[inline]
    pub(super) fn appended(&mut self, len: usize, to_full: fn(usize) -> Self) -> bool {
        if matches!(self.0, State::Unwritten) {
            self.overwrite(State::Appended(len, to_full));
        }
        matches!(self.0, State::Appended(..) | State::Saved(..))
    }

    /// Checks the parts that were written through `edit` or `fields`.
    #[doc(hidden)]
    pub fn check_parts(&self, value: &T) -> Result<(), Violation> {
        (self.as_full()).map_or(Ok(()), |(calls, full)| (calls.check)(full, value))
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

    #[inline(never)]
    fn is_empty(&self) -> bool {
        match self.as_full() {
            Some((calls, full)) => (calls.is_empty)(full),
            None => matches!(self.0, State::Unwritten | State::Spent(_)),
        }
    }

    fn undo(&mut self, value: &mut T) -> Result<(), UndoError> {
        if let Some((calls, full)) = self.as_full_mut() {
            return (calls.undo)(full, value);
        }
        match mem::take(self).0 {
            State::Saved(_, original) if const { !Saved::<T>::OWNS } => {
                _ = original.swapped_with(value)
            }
            State::Saved(_, original) => self.overwrite(State::Spent(original.swapped_with(value))),
            other => self.overwrite(other),
        }
        Ok(())
    }

    fn absorb(&mut self, later: Self) {
        match (&mut self.0, &later.0) {
            (_, State::Unwritten) => {}
            (State::Unwritten, State::Saved(..) | State::Appended(..) | State::Full(_)) => {
                *self = later
            }
            (State::Saved(..) | State::Appended(..), State::Appended(..)) => {}
            (State::Saved(how, _), State::Saved(later, _)) if const { !Saved::<T>::OWNS } => {
                if *later == Original::Replaced {
                    *how = Original::Replaced;
                }
            }
            _ => self.full().absorb(later.into_full()),
        }
    }

    #[inline]
    fn __abandon(&mut self) -> bool {
        // Only `Appended` would allocate on its way to `Full`, and its length is now void.
        if let State::Appended(..) = self.0 {
            self.overwrite(State::Unwritten);
        }
        matches!(self.0, State::Saved(..)) || self.full().__abandon()
    }

    fn __learn(&mut self, other: &Self) {
        if let Some((_, other)) = other.as_full() {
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
    #[inline(always)]
    pub fn set(&mut self, value: T) {
        let old = self.exchange(Saved::new(value));
        match self.log.0 {
            State::Unwritten => self.log.save_first(Original::Replaced, old, self.scope),
            State::Saved(ref mut how, _) if const { !Saved::<T>::OWNS } => {
                *how = Original::Replaced
            }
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

    #[inline(always)]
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
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        self.scope.before_write();
        match self.log.0 {
            State::Unwritten => {
                (self.log).save_first(Original::Cloned, Saved::clone_of(self.value), self.scope)
            }
            State::Saved(..) => {}
            _ => {
                self.scope.note_owner();
                self.log.save_again(self.value, Saved::clone_of);
            }
        }
        self.value
    }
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
