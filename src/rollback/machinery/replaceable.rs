//! `set`, `to_mut` and `irreversible`, on top of any log that records a value piece by piece.
//!
//! Once the value has been written as a whole, the log of its pieces is never undone: the original
//! comes back instead, or nothing can. That log then only keeps what it displaces, and says which
//! elements to check.

use std::{fmt, mem};

use super::{HeapList, OnDemand, Saved, SpentLogs};
use crate::rollback::contract::{Commit, Each, Escrow, Round, Verdict, Whole, absorb_by_reference};
use crate::rollback::{Claim, Edit, Log, Scope, UndoByClone, UndoError, View};

/// The log of a collection or a derived struct `T`. Its pieces are logged in an `L`, and it can
/// also be replaced whole.
// Not a struct around a private enum, and `L` is no further in: rustc lays types out and proves them
// `Send` to a limited depth, and each struct that is nested in the state counts for all its layers.
#[repr(u8)]
#[non_exhaustive]
pub enum Replaceable<T, L> {
    /// A single byte to write, for each field that a transaction leaves alone.
    #[doc(hidden)]
    #[non_exhaustive]
    Unused,
    #[doc(hidden)]
    #[non_exhaustive]
    Used(L, WholeWrites<T, L>),
}

pub struct WholeWrites<T, L> {
    history: OnDemand<Box<History<T, L>>, Restore<T, L>>,
    /// A plain `&mut` was given out with no original to go back to.
    is_abandoned: bool,
    /// `check_all`, if a plain `&mut` was given out since the last `set`, so that elements may
    /// have moved. A pointer, so that only a type that is lent compiles it.
    lent: Option<CheckAll<T, L>>,
    /// Whether one ever was, so that they may have moved to a neighbour.
    was_lent: bool,
}

type Restore<T, L> = fn(&mut WholeWrites<T, L>, &mut L, &mut T);
type CheckAll<T, L> = fn(&WholeWrites<T, L>, &L, &T) -> Verdict;

struct History<T, L> {
    /// The first value that was replaced, or a clone of it.
    original: Option<Displaced<T>>,
    /// The writes to it until then.
    before: L,
    /// The writes to the values that were replaced since.
    since: SpentLogs<L>,
    /// These two wait only to be dropped.
    discarded_values: HeapList<Displaced<T>>,
    discarded_logs: SpentLogs<L>,
}

/// A whole value that has left the state, or a clone of one.
pub enum Displaced<T> {
    Saved(Saved<T>),
    Claimed(Escrow<T>),
}

impl<T, L> History<T, L> {
    fn discard(&mut self, value: Displaced<T>) {
        if const { mem::needs_drop::<T>() } {
            self.discarded_values.keep(value);
        }
    }
}

impl<T, L: Log<T>> WholeWrites<T, L> {
    #[inline]
    fn has_original(&self) -> bool {
        (self.history.get()).is_some_and(|history| history.original.is_some())
    }

    #[inline]
    fn is_replaced(&self) -> bool {
        self.is_abandoned || self.has_original()
    }

    #[inline(never)]
    fn history(&mut self) -> &mut History<T, L> {
        let make = || {
            Box::new(History {
                original: None,
                before: L::default(),
                since: SpentLogs::default(),
                discarded_values: HeapList::default(),
                discarded_logs: SpentLogs::default(),
            })
        };
        self.history.get_or_insert_with(make, Self::restore)
    }

    /// The logs of values that were replaced count too. A plain `&mut` further up may have moved their
    /// elements elsewhere first.
    fn list_logs<'a>(&'a self, pieces: &'a L, all: &mut Vec<&'a L>) {
        if let Some(history) = self.history.get() {
            for log in history.since.as_slice() {
                all.push(log);
            }
            all.push(&history.before);
        }
        all.push(pieces);
    }

    #[inline]
    fn lend(&mut self) {
        self.lent = Some(Self::check_all);
        self.was_lent = true;
    }

    fn check_all(&self, pieces: &L, value: &T) -> Verdict {
        let mut all = Vec::new();
        self.list_logs(pieces, &mut all);
        L::__check_all(&all, &|check| check(value))
    }

    /// Takes `old`, and leaves `pieces` empty for the value that is now in its place.
    fn displace(&mut self, pieces: &mut L, old: Displaced<T>) {
        if self.is_replaced() {
            self.history().discard(old);
            return self.set_aside(pieces);
        }
        let history = self.history();
        mem::swap(&mut history.before, pieces);
        history.original = Some(old);
    }

    #[inline(never)]
    fn set_aside(&mut self, pieces: &mut L) {
        if !pieces.is_empty() {
            self.history().since.keep(&mut mem::take(pieces));
        }
    }

    /// Brings back the original, if there is one, and the log that is to be undone on it.
    fn restore(&mut self, pieces: &mut L, value: &mut T) {
        let history = self.history();
        let original = match history.original.take() {
            Some(Displaced::Saved(original)) => original,
            Some(Displaced::Claimed(original)) => original.take_back(),
            None => return,
        };
        history.discard(Displaced::Saved(original.swapped_with(value)));
        mem::swap(&mut history.before, pieces);
        history.discarded_logs.absorb(&mut history.since);
        history
            .discarded_logs
            .keep(&mut mem::take(&mut history.before));
        (self.lent, self.was_lent) = (None, false);
    }

    /// The caller goes on to absorb the pieces of `later`.
    #[inline(never)]
    fn absorb(&mut self, pieces: &mut L, later: &mut Self) {
        self.was_lent |= later.was_lent;
        if later.is_replaced() {
            self.lent = later.lent;
        }
        if later.is_abandoned {
            self.is_abandoned = !self.has_original();
            self.set_aside(pieces);
        }
        if let Some(later) = later.history.get_mut() {
            let history = self.history();
            history.since.absorb(&mut later.since);
            history
                .discarded_values
                .absorb_unordered(&mut later.discarded_values);
            history.discarded_logs.absorb(&mut later.discarded_logs);
            pieces.__absorb(&mut later.before);
            if let Some(original) = later.original.take() {
                self.displace(pieces, original);
            }
        }
    }
}

impl<T, L: Log<T>> Replaceable<T, L> {
    #[inline]
    fn used(&mut self) -> (&mut L, &mut WholeWrites<T, L>) {
        if let Self::Unused = self {
            let whole = WholeWrites {
                history: OnDemand::default(),
                is_abandoned: false,
                lent: None,
                was_lent: false,
            };
            // Not an assignment, which would call the drop glue of `Unused`.
            mem::forget(mem::replace(self, Self::Used(L::default(), whole)));
        }
        match self {
            Self::Used(pieces, whole) => (pieces, whole),
            Self::Unused => unreachable!("it was just filled"),
        }
    }

    #[inline]
    pub(in crate::rollback) fn pieces(&mut self) -> &mut L {
        self.used().0
    }

    /// Whether the whole value counts as written.
    #[doc(hidden)]
    #[inline]
    pub fn is_replaced(&self) -> bool {
        matches!(self, Self::Used(_, whole) if whole.is_replaced())
    }

    /// Checks the elements that were edited. That is done by `check`, if the log still knows where
    /// they are. If not, every element is checked, in each collection that had one edited.
    #[doc(hidden)]
    #[inline(never)]
    pub fn check_pieces(&self, value: &T, check: fn(&T, &L) -> Verdict) -> Verdict {
        let Self::Used(pieces, whole) = self else {
            return Ok(());
        };
        match whole.lent {
            Some(check_all) => check_all(whole, pieces, value),
            None => check(value, pieces),
        }
    }

    /// Logs a value that has just been replaced. `scope` is `None` in an undo or a merge.
    #[inline(never)]
    pub(in crate::rollback) fn displace(&mut self, old: Displaced<T>, scope: Option<Scope<'_>>) {
        scope.inspect(|scope| scope.note_owner());
        let (pieces, whole) = self.used();
        whole.displace(pieces, old);
        whole.lent = None;
    }

    /// Keeps a value that a rollback has discarded.
    pub(in crate::rollback) fn discard(&mut self, value: Saved<T>) {
        self.used().1.history().discard(Displaced::Saved(value));
    }

    /// Prepares for a plain `&mut` to the value. Calls `clone` unless a clone is logged already.
    pub(in crate::rollback) fn lend(
        &mut self,
        clone: impl FnOnce() -> Saved<T>,
        scope: Option<Scope<'_>>,
    ) {
        if !self.is_replaced() {
            self.displace(Displaced::Saved(clone()), scope);
        }
        self.used().1.lend();
    }
}

impl<T, L> Default for Replaceable<T, L> {
    #[inline]
    fn default() -> Self {
        Self::Unused
    }
}

impl<T, L: Log<T>> Log<T> for Replaceable<T, L> {
    const __FOREIGN: bool = L::__FOREIGN;
    const __POISONS: bool = L::__POISONS;
    const __TRACKS: bool = L::__TRACKS;

    absorb_by_reference!(T);

    #[inline(never)]
    fn is_empty(&self) -> bool {
        match self {
            Self::Unused => true,
            Self::Used(pieces, whole) => !whole.is_replaced() && pieces.is_empty(),
        }
    }

    fn undo(&mut self, value: &mut T) -> Result<(), UndoError> {
        let Self::Used(pieces, whole) = self else {
            return Ok(());
        };
        // It stays abandoned, so that an enclosing log learns that its own record is void.
        if whole.is_abandoned {
            return Err(UndoError::new("`irreversible` was called"));
        }
        if let Some((&restore, _)) = whole.history.open() {
            restore(whole, pieces, value);
        }
        pieces.undo(value)
    }

    fn __absorb(&mut self, later: &mut Self) {
        match (&mut *self, &mut *later) {
            (_, Self::Unused) => {}
            (Self::Unused, _) => mem::swap(self, later),
            (Self::Used(pieces, whole), Self::Used(later_pieces, later_whole)) => {
                whole.absorb(pieces, later_whole);
                pieces.__absorb(later_pieces);
            }
        }
    }

    #[inline]
    fn __abandon(&mut self) -> bool {
        let (_, whole) = self.used();
        whole.is_abandoned = !whole.has_original();
        whole.lend();
        true
    }

    #[inline]
    fn __commit(&mut self, value: &mut T, commit: &mut Commit) {
        if const { L::__TRACKS }
            && let Self::Used(pieces, whole) = self
        {
            pieces.__commit(value, commit);
            if let Some(history) = whole.history.get_mut() {
                for log in history.since.as_mut_slice() {
                    log.__commit(value, commit);
                }
                history.before.__commit(value, commit);
            }
        }
    }

    fn __restore(&mut self, value: &mut T, round: &mut Round) {
        if const { L::__TRACKS }
            && let Self::Used(pieces, whole) = self
            && !whole.is_abandoned
        {
            if let Some((&restore, _)) = whole.history.open() {
                restore(whole, pieces, value);
                // After `to_mut`, the clone has come back, and the tracked collections are in what it replaced.
                let history = whole.history();
                if round.drops_discards && !history.discarded_values.is_empty() {
                    round.drop_early(mem::take(&mut history.discarded_logs));
                    round.drop_early(mem::take(&mut history.discarded_values));
                }
            }
            pieces.__restore(value, round);
        }
    }

    fn __whole(&self) -> Whole {
        match self {
            Self::Used(_, whole) if whole.was_lent => Whole::Lent,
            _ if self.is_replaced() => Whole::Set,
            _ => Whole::Untouched,
        }
    }

    fn __check_all(logs: &[&Self], values: Each<'_, T>) -> Verdict {
        let mut all = Vec::new();
        for log in logs {
            if let Self::Used(pieces, whole) = log {
                whole.list_logs(pieces, &mut all);
            }
        }
        L::__check_all(&all, values)
    }
}

impl<T, L: View<Value = T> + Log<T>> View for Replaceable<T, L> {
    type Value = T;
    type Fields<'a>
        = L::Fields<'a>
    where
        Self: 'a;

    #[inline]
    fn view<'a>(&'a mut self, value: &'a mut T, scope: Scope<'a>) -> L::Fields<'a> {
        self.pieces().view(value, scope)
    }
}

impl<T, L> fmt::Debug for Replaceable<T, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Log").finish_non_exhaustive()
    }
}

/// # Collections and derived structs, as a whole
impl<'a, T, L: Log<T>> Edit<'a, T, Replaceable<T, L>> {
    /// Replaces the whole value. The old one moves into the log: O(1), with no clone.
    ///
    /// A rollback brings the old value back as it was, with its `skip` and `poison` fields.
    pub fn set(&mut self, value: T) {
        let old = self.exchange(Saved::new(value));
        self.log.displace(Displaced::Saved(old), Some(self.scope));
    }

    /// Like [`set`](Self::set), and the old value is yours after the commit, as from `mem::replace`.
    pub fn claim_replace(&mut self, value: T) -> Claim<T> {
        let mut old = Escrow::new(self.exchange(Saved::new(value)), self.scope);
        let claim = old.claim();
        self.log.displace(Displaced::Claimed(old), Some(self.scope));
        claim
    }

    /// Gives a plain `&mut`, for methods that `Edit` lacks, such as `sort_unstable`.
    ///
    /// The first call in a transaction or savepoint clones the whole value: O(n). It counts as a
    /// write to every `#[rollback(poison)]` and `shared` field.
    pub fn to_mut(&mut self) -> &mut T
    where
        T: UndoByClone,
    {
        self.scope.before_write();
        self.log
            .lend(|| Saved::clone_of(self.value), Some(self.scope));
        if L::__POISONS {
            self.scope.note_poison_field();
        }
        self.value
    }

    /// The same value, with the log of its pieces.
    #[inline]
    pub(in crate::rollback) fn pieces(&mut self) -> Edit<'_, T, L> {
        self.reborrow().into_pieces()
    }

    #[inline]
    pub(in crate::rollback) fn into_pieces(self) -> Edit<'a, T, L> {
        self.scope.edit(self.value, self.log.pieces())
    }
}
