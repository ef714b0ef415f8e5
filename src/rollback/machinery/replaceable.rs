//! `set`, `to_mut` and `irreversible`, on top of any log that records a value piece by piece.

use std::fmt;
use std::mem::{self, ManuallyDrop};

use super::whole::{Displaced, Whole, WholeCalls};
use super::{OnDemand, Saved};
use crate::rollback::contract::Escrow;
use crate::rollback::{Claim, Edit, Log, Scope, UndoByClone, UndoError, View, Violation};

/// The log of a collection or a derived struct `T`. Its pieces are logged in an `L`, and it can
/// also be replaced whole.
// `None` until it is used, so that an unused one is a single word to write.
pub struct Replaceable<T, L>(ManuallyDrop<Option<Used<T, L>>>);

struct Used<T, L> {
    pieces: L,
    whole: OnDemand<Whole<T, L>, WholeCalls<T, L>>,
}

impl<T, L: Log<T>> Replaceable<T, L> {
    #[inline]
    fn used(&mut self) -> &mut Used<T, L> {
        if self.0.is_none() {
            let (pieces, whole) = (L::default(), OnDemand::default());
            // Not an assignment, which would call the drop glue of the `None`.
            mem::forget(self.0.replace(Used { pieces, whole }));
        }
        self.0.as_mut().expect("it was just filled")
    }

    #[inline]
    pub(in crate::rollback) fn pieces(&mut self) -> &mut L {
        &mut self.used().pieces
    }

    #[inline]
    fn whole(&mut self) -> (&mut Whole<T, L>, &mut L) {
        let Used { pieces, whole } = self.used();
        (
            whole.get_or_insert_with(Whole::default, Whole::calls),
            pieces,
        )
    }

    #[inline]
    pub(in crate::rollback) fn is_used(&self) -> bool {
        self.0.is_some()
    }

    /// Whether the whole value counts as written.
    #[doc(hidden)]
    #[inline]
    pub fn is_replaced(&self) -> bool {
        (self.0.as_ref().and_then(|used| used.whole.get())).is_some_and(Whole::is_replaced)
    }

    /// Runs `check` on logs that between them cover every piece that was written and is still there.
    #[doc(hidden)]
    #[inline(never)]
    pub fn check_pieces(
        &self,
        value: &T,
        check: fn(&T, &L) -> Result<(), Violation>,
    ) -> Result<(), Violation> {
        let Some(Used { pieces, whole }) = &*self.0 else {
            return Ok(());
        };
        match whole.open() {
            Some((calls, whole)) => (calls.check)(whole, pieces, value, check),
            None => check(value, pieces),
        }
    }

    /// Logs a value that has just been replaced.
    pub(in crate::rollback) fn displace(&mut self, old: Displaced<T>) {
        let (whole, pieces) = self.whole();
        whole.displace(pieces, old, false);
    }

    /// Keeps a value that a rollback has discarded.
    pub(in crate::rollback) fn discard(&mut self, value: Saved<T>) {
        self.whole().0.discard(value);
    }

    /// Prepares for a plain `&mut` to the value. Calls `clone` unless a clone is logged already.
    pub(in crate::rollback) fn save_with(&mut self, clone: impl FnOnce() -> Saved<T>) {
        let (whole, pieces) = self.whole();
        if whole.is_replaced() {
            whole.lose_track(pieces);
        } else {
            whole.displace(pieces, Displaced::Saved(clone()), true);
        }
    }

    pub(in crate::rollback) fn save(&mut self, value: &T)
    where
        T: Clone,
    {
        self.save_with(|| Saved::clone_of(value));
    }
}

impl<T, L> Default for Replaceable<T, L> {
    #[inline]
    fn default() -> Self {
        Self(ManuallyDrop::new(None))
    }
}

/// Its own drop glue would be a call for each field of a struct, used or not.
impl<T, L> Drop for Replaceable<T, L> {
    #[inline]
    fn drop(&mut self) {
        #[inline(never)]
        fn clear<U>(used: &mut Option<U>) {
            *used = None;
        }
        if self.0.is_some() {
            clear(&mut self.0);
        }
    }
}

impl<T, L: Log<T>> Log<T> for Replaceable<T, L> {
    const __FOREIGN: bool = L::__FOREIGN;
    const __POISONS: bool = L::__POISONS;

    #[inline(never)]
    fn is_empty(&self) -> bool {
        (self.0.as_ref()).is_none_or(|used| !self.is_replaced() && used.pieces.is_empty())
    }

    fn undo(&mut self, value: &mut T) -> Result<(), UndoError> {
        let Some(Used { pieces, whole }) = &mut *self.0 else {
            return Ok(());
        };
        if let Some((calls, whole)) = whole.open_mut() {
            (calls.restore)(whole, pieces, value)?;
        }
        pieces.undo(value)
    }

    fn absorb(&mut self, mut later: Self) {
        let Some(Used { pieces, whole }) = later.0.take() else {
            return;
        };
        if let Some(later) = whole.into_inner() {
            let (whole, pieces) = self.whole();
            whole.absorb(pieces, later);
        }
        self.pieces().absorb(pieces);
    }

    #[inline]
    fn __abandon(&mut self) -> bool {
        let (whole, pieces) = self.whole();
        whole.abandon(pieces);
        true
    }

    fn __learn(&mut self, other: &Self) {
        if let Some(Used { pieces, whole }) = &*other.0 {
            self.pieces().__learn(pieces);
            for past in whole.get().into_iter().flat_map(Whole::past_logs) {
                self.pieces().__learn(past);
            }
        }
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
impl<T, L: Log<T>> Edit<'_, T, Replaceable<T, L>> {
    /// Replaces the whole value. The old one moves into the log: O(1), with no clone.
    ///
    /// A rollback brings the old value back as it was, with its `skip` and `poison` fields.
    pub fn set(&mut self, value: T) {
        let old = self.replace_whole(Saved::new(value));
        self.log.displace(Displaced::Saved(old));
    }

    /// Like [`set`](Self::set), and the old value is yours after the commit, as from `mem::replace`.
    pub fn claim_replace(&mut self, value: T) -> Claim<T> {
        let mut old = Escrow::new(self.replace_whole(Saved::new(value)), self.scope);
        let claim = old.claim();
        self.log.displace(Displaced::Claimed(old));
        claim
    }

    /// Gives a plain `&mut`, for methods that `Edit` lacks, such as `sort`.
    ///
    /// The first call in a transaction or savepoint clones the whole value: O(n). It counts as a
    /// write to every `#[rollback(poison)]` field.
    pub fn to_mut(&mut self) -> &mut T
    where
        T: UndoByClone,
    {
        self.scope.before_write();
        self.scope.note_owner();
        self.log.save(self.value);
        if L::__POISONS {
            self.scope.note_poison_field();
        }
        self.value
    }

    fn replace_whole(&mut self, new: Saved<T>) -> Saved<T> {
        self.scope.before_write();
        self.scope.note_owner();
        new.swapped_with(self.value)
    }

    /// The same value, with the log of its pieces.
    #[inline]
    pub(in crate::rollback) fn pieces(&mut self) -> Edit<'_, T, L> {
        self.scope.edit(self.value, self.log.pieces())
    }
}
