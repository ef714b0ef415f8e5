//! The log of a plain value: a copy, taken at the first write.

use std::mem::{self, ManuallyDrop};
use std::ops::DerefMut;

use crate::rollback::contract::{
    Each, Escrow, Verdict, Whole, absorb_by_reference, edit_page, find_in_each,
};
use crate::rollback::machinery::{Calls, CheckedLog, Displaced, OnDemand, Parts, Saved};
use crate::rollback::{Claim, Edit, Log, Replaceable, Scope, UndoError};

/// The log of plain values and of `#[rollback(snapshot)]`: the value before its first write.
///
/// A value of more than 64 bytes is kept on the heap, so the log has one size for every `T`.
pub struct Snapshot<T>(ManuallyDrop<State<T>>);

/// `Full` could stand for the others, which spare the commonest writes its allocation and its code.
#[repr(u8)]
enum State<T> {
    Unwritten,
    /// How the value was last written, and what it was before.
    Saved(Whole, Saved<T>),
    /// What a rollback has discarded, if that has a destructor.
    Spent(Saved<T>),
    /// The flag says whether a plain `&mut` counts as a write to a `poison` field.
    Full(bool, OnDemand<Full<T>, FullCalls<T>>),
}

type Full<T> = Replaceable<T, Parts<T>>;
type FullCalls<T> = (Calls<T, Full<T>>, Lend<T>);
type Lend<T> = fn(&mut Full<T>, &dyn Fn() -> Saved<T>, Scope<'_>);

impl<T> Snapshot<T> {
    #[inline]
    fn full(&mut self) -> &mut Full<T> {
        let mut first = State::Unwritten;
        if !matches!(*self.0, State::Full(..)) {
            first = mem::replace(&mut self.0, State::Full(false, OnDemand::default()));
        }
        let State::Full(_, full) = &mut *self.0 else {
            unreachable!("it was just made so")
        };
        let calls = Calls {
            undo: Full::undo,
            check: |full, value| full.check_pieces(value, Parts::check),
        };
        let lend: Lend<T> = |full, clone, scope| full.lend(clone, Some(scope));
        let full = full.get_or_insert_with(Full::default, (calls, lend));
        match first {
            State::Saved(Whole::Lent, original) => full.lend(|| original, None),
            State::Saved(_, original) => full.displace(Displaced::Saved(original), None),
            State::Spent(discarded) => full.discard(discarded),
            _ => {}
        }
        full
    }

    fn as_full(&self) -> Option<&Full<T>> {
        match &*self.0 {
            State::Full(_, full) => full.get(),
            _ => None,
        }
    }

    /// For a state that owns nothing, which therefore is not dropped.
    #[inline]
    fn start(&mut self, state: State<T>) {
        self.0 = ManuallyDrop::new(state);
    }

    /// Prepares for a plain `&mut` to a value that is neither unwritten nor saved.
    #[cold]
    #[inline(never)]
    fn lend_again(&mut self, clone: &dyn Fn() -> Saved<T>, scope: Scope<'_>) {
        if const { mem::needs_drop::<T>() } {
            // What a failed savepoint has discarded must wait for the unlock.
            self.full();
        }
        if let State::Full(poisons, full) = &mut *self.0
            && let Some((&(_, lend), full)) = full.open_mut()
        {
            lend(full, clone, scope);
            if *poisons {
                scope.note_poison_field();
            }
        }
    }

    #[inline]
    fn save_first(&mut self, how: Whole, original: Saved<T>, scope: Scope<'_>) {
        if const { Saved::<T>::OWNS } {
            scope.note_owner();
        }
        self.start(State::Saved(how, original));
    }

    /// Undoes any state but `Full`. It is not inlined, since the undo of that one recurses.
    #[inline(never)]
    fn put_back(&mut self, value: &mut T) {
        match mem::replace(&mut *self.0, State::Unwritten) {
            State::Saved(_, original) if const { !mem::needs_drop::<T>() } => {
                drop(original.swapped_with(value))
            }
            State::Saved(_, original) => self.start(State::Spent(original.swapped_with(value))),
            other => self.start(other),
        }
    }

    /// The log of the writes to the value's parts.
    #[inline]
    pub(super) fn parts<L: CheckedLog<T> + Send + 'static>(&mut self, scope: Scope<'_>) -> &mut L {
        scope.note_owner();
        self.full().pieces().get()
    }

    /// Logs an append to a value of length `len`, as `make` would. Returns whether it could.
    #[inline]
    pub(super) fn appended(&mut self, len: usize, make: fn(usize) -> Parts<T>) -> bool {
        let parts = self.full().pieces();
        if let Parts::Unwritten = parts {
            *parts = Parts::Appended(len, make);
        }
        matches!(parts, Parts::Appended(..))
    }

    /// Whether the whole value counts as written.
    #[doc(hidden)]
    pub fn is_replaced(&self) -> bool {
        self.__whole() != Whole::Untouched
    }

    /// Checks the parts that were written through `edit` or `fields`.
    #[doc(hidden)]
    pub fn check_parts(&self, value: &T) -> Verdict {
        if let State::Full(_, full) = &*self.0
            && let Some(((calls, _), full)) = full.open()
        {
            return (calls.check)(full, value);
        }
        Ok(())
    }
}

impl<T> Default for Snapshot<T> {
    #[inline]
    fn default() -> Self {
        Self(ManuallyDrop::new(State::Unwritten))
    }
}

/// Most snapshots own nothing, and this test is all that they then cost.
impl<T> Drop for Snapshot<T> {
    #[inline]
    fn drop(&mut self) {
        #[inline(never)]
        fn free<T>(state: &mut State<T>) {
            *state = State::Unwritten;
        }
        match *self.0 {
            State::Saved(..) | State::Spent(_) if const { Saved::<T>::OWNS } => free(&mut self.0),
            State::Full(..) => free(&mut self.0),
            _ => {}
        }
    }
}

impl<T> Log<T> for Snapshot<T> {
    const __FOREIGN: bool = false;

    absorb_by_reference!(T);

    #[inline(never)]
    fn is_empty(&self) -> bool {
        match self.as_full() {
            Some(full) => full.is_empty(),
            None => !matches!(*self.0, State::Saved(..)),
        }
    }

    fn undo(&mut self, value: &mut T) -> Result<(), UndoError> {
        if let State::Full(_, full) = &mut *self.0
            && let Some(((calls, _), full)) = full.open_mut()
        {
            return (calls.undo)(full, value);
        }
        self.put_back(value);
        Ok(())
    }

    fn __absorb(&mut self, later: &mut Self) {
        match (&mut *self.0, &*later.0) {
            (_, State::Unwritten) => {}
            (State::Unwritten, State::Saved(..) | State::Full(..)) => mem::swap(self, later),
            (State::Saved(how, _), State::Saved(last, _)) if const { !mem::needs_drop::<T>() } => {
                *how = *last;
                *later = Self::default();
            }
            _ => self.full().__absorb(later.full()),
        }
    }

    #[inline]
    fn __abandon(&mut self) -> bool {
        if let State::Saved(how, _) = &mut *self.0 {
            *how = Whole::Lent;
            return true;
        }
        self.full().__abandon()
    }

    fn __poison_when_lent(&mut self) {
        self.full();
        if let State::Full(poisons, _) = &mut *self.0 {
            *poisons = true;
        }
    }

    #[inline]
    fn __poisons_when_lent(&self) -> bool {
        matches!(*self.0, State::Full(true, _))
    }

    #[inline]
    fn __whole(&self) -> Whole {
        match &*self.0 {
            State::Saved(how, _) => *how,
            _ => self.as_full().map_or(Whole::Untouched, Log::__whole),
        }
    }

    fn __check_all(logs: &[&Self], values: Each<'_, T>) -> Verdict {
        Full::__check_all(&find_in_each(logs, Self::as_full), values)
    }
}

debug_by_name!(impl[T] Snapshot<T>);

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
        match &mut *self.log.0 {
            State::Unwritten => self.log.save_first(Whole::Set, old, self.scope),
            State::Saved(how, _) if const { !mem::needs_drop::<T>() } => *how = Whole::Set,
            _ => (self.log.full()).displace(Displaced::Saved(old), Some(self.scope)),
        }
    }

    /// Like [`set`](Self::set), and the old value is yours after the commit, as from `mem::replace`.
    pub fn claim_replace(&mut self, value: T) -> Claim<T> {
        self.claim_by(Saved::new(value), Escrow::claim)
    }

    pub(super) fn claim_by<C>(&mut self, new: Saved<T>, claim: fn(&mut Escrow<T>) -> C) -> C {
        let mut old = Escrow::new(self.exchange(new), self.scope);
        let claim = claim(&mut old);
        (self.log.full()).displace(Displaced::Claimed(old), Some(self.scope));
        claim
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
        let clone = || Saved::clone_of(self.value);
        match &mut *self.log.0 {
            State::Unwritten => self.log.save_first(Whole::Lent, clone(), self.scope),
            State::Saved(how, _) => *how = Whole::Lent,
            _ => self.log.lend_again(&clone, self.scope),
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
