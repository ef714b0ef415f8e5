//! `set`, `to_mut` and `irreversible`, on top of any log that records a value piece by piece.

use std::{fmt, mem};

use super::{List, Saved};
use crate::rollback::contract::Escrow;
use crate::rollback::{Claim, Edit, Log, Scope, UndoByClone, UndoError, View, Violation};

/// The log of a collection or a derived struct `T`. Its pieces are logged in an `L`, and it can
/// also be replaced whole.
// `None` until it is used, so that an unused one is a single word to write.
pub struct Replaceable<T, L>(Option<Used<T, L>>);

struct Used<T, L> {
    /// Once the value is replaced, this is never undone: the original comes back instead. It then
    /// only keeps displaced values, and says which elements to check.
    pieces: L,
    history: Option<Box<History<T, L>>>,
    /// A plain `&mut` was given out with no original to go back to.
    abandoned: bool,
    /// A plain `&mut` was given out after `pieces` was written, so its elements may have moved.
    moved: bool,
}

struct History<T, L> {
    /// The first value that was replaced.
    original: Option<Displaced<T>>,
    /// The writes to it until then.
    before: L,
    /// Whether the original is a clone, and the value that `before` wrote is still in the state.
    before_lives: bool,
    spent_values: Vec<Displaced<T>>,
    spent_logs: Vec<L>,
}

/// A whole value that has left the state, or a clone of one.
pub enum Displaced<T> {
    Saved(Saved<T>),
    Claimed(Escrow<T>),
}

impl<T, L: Log<T>> Used<T, L> {
    fn original(&self) -> Option<&History<T, L>> {
        (self.history.as_deref()).filter(|history| history.original.is_some())
    }

    #[inline]
    fn is_replaced(&self) -> bool {
        self.abandoned || self.original().is_some()
    }

    fn history(history: &mut Option<Box<History<T, L>>>) -> &mut History<T, L> {
        history.get_or_insert_with(|| {
            Box::new(History {
                original: None,
                before: L::default(),
                before_lives: false,
                spent_values: Vec::new(),
                spent_logs: Vec::new(),
            })
        })
    }

    #[inline]
    fn lose_track(&mut self) {
        self.moved = self.moved || !self.pieces.is_empty();
    }

    #[inline]
    fn abandon(&mut self) {
        self.abandoned = self.original().is_none();
        self.lose_track();
    }

    /// Takes `old`, which is either a clone of the value or the value that has just been replaced.
    fn displace(&mut self, old: Displaced<T>, is_clone: bool) {
        let was_replaced = self.is_replaced();
        let history = Self::history(&mut self.history);
        if !was_replaced {
            mem::swap(&mut history.before, &mut self.pieces);
            (history.original, history.before_lives) = (Some(old), is_clone);
            return;
        }
        history.spent_values.add(old);
        if is_clone {
            return self.lose_track();
        }
        (history.before_lives, self.moved) = (false, false);
        if !self.pieces.is_empty() {
            history.spent_logs.add(mem::take(&mut self.pieces));
        }
    }

    #[cold]
    fn restore_original(&mut self, value: &mut T) {
        let history = Self::history(&mut self.history);
        let original = match history.original.take() {
            Some(Displaced::Saved(original)) => original,
            Some(Displaced::Claimed(original)) => original.take_back(),
            None => return,
        };
        (history.spent_values).add(Displaced::Saved(original.swapped_with(value)));
        mem::swap(&mut history.before, &mut self.pieces);
        history.spent_logs.add(mem::take(&mut history.before));
        self.moved = false;
    }

    /// A log that checks the edited elements whose positions are lost.
    fn learn_lost(&self, into: &mut L) {
        if let Some(history) = self.original().filter(|history| history.before_lives) {
            into.__learn(&history.before);
        }
        if self.moved {
            into.__learn(&self.pieces);
        }
    }
}

impl<T, L: Log<T>> Replaceable<T, L> {
    #[inline]
    fn used(&mut self) -> &mut Used<T, L> {
        if self.0.is_none() {
            // Not an assignment, which would call the drop glue of the `None`.
            mem::forget(self.0.replace(Used {
                pieces: L::default(),
                history: None,
                abandoned: false,
                moved: false,
            }));
        }
        self.0.as_mut().expect("it was just filled")
    }

    #[inline]
    pub(in crate::rollback) fn pieces(&mut self) -> &mut L {
        &mut self.used().pieces
    }

    pub(in crate::rollback) fn is_used(&self) -> bool {
        self.0.is_some()
    }

    /// Whether the whole value counts as written.
    #[doc(hidden)]
    #[inline]
    pub fn is_replaced(&self) -> bool {
        self.0.as_ref().is_some_and(Used::is_replaced)
    }

    /// Runs `check` on logs that between them cover every piece that was written and is still there.
    #[doc(hidden)]
    #[inline]
    pub fn check_pieces(
        &self,
        check: &dyn Fn(&L) -> Result<(), Violation>,
    ) -> Result<(), Violation> {
        let Some(used) = &self.0 else { return Ok(()) };
        if !used.moved {
            check(&used.pieces)?;
        }
        if used.is_replaced() {
            return Self::check_lost(used, check);
        }
        Ok(())
    }

    #[cold]
    fn check_lost(
        used: &Used<T, L>,
        check: &dyn Fn(&L) -> Result<(), Violation>,
    ) -> Result<(), Violation> {
        let mut lost = L::default();
        used.learn_lost(&mut lost);
        check(&lost)
    }

    /// Logs a value that has just been replaced.
    pub(in crate::rollback) fn displace(&mut self, old: Displaced<T>) {
        self.used().displace(old, false);
    }

    /// Like [`save`](Self::save), for a clone that is at hand. Gives it back if it is not needed.
    pub(in crate::rollback) fn save_clone(&mut self, clone: Saved<T>) -> Option<Saved<T>> {
        let used = self.used();
        if used.is_replaced() {
            used.lose_track();
            return Some(clone);
        }
        used.displace(Displaced::Saved(clone), true);
        None
    }

    /// Prepares for a plain `&mut` to `value`, and clones it unless that has been done.
    pub(in crate::rollback) fn save(&mut self, value: &T)
    where
        T: Clone,
    {
        let used = self.used();
        if used.is_replaced() {
            used.lose_track();
        } else {
            used.displace(Displaced::Saved(Saved::clone_of(value)), true);
        }
    }
}

impl<T, L> Default for Replaceable<T, L> {
    #[inline]
    fn default() -> Self {
        Self(None)
    }
}

impl<T, L: Log<T>> Log<T> for Replaceable<T, L> {
    const __FOREIGN: bool = L::__FOREIGN;
    const __POISONS: bool = L::__POISONS;

    #[inline]
    fn is_empty(&self) -> bool {
        (self.0.as_ref()).is_none_or(|used| !used.is_replaced() && used.pieces.is_empty())
    }

    fn undo(&mut self, value: &mut T) -> Result<(), UndoError> {
        let Some(used) = &mut self.0 else {
            return Ok(());
        };
        // It stays abandoned, so that an enclosing log learns that its own record is void.
        if used.abandoned {
            return Err(UndoError::new("`irreversible` was called"));
        }
        if used.is_replaced() {
            used.restore_original(value);
        }
        used.pieces.undo(value)
    }

    fn absorb(&mut self, later: Self) {
        let Some(later) = later.0 else { return };
        let used = self.used();
        if let Some(later) = later.history {
            let history = Used::history(&mut used.history);
            history.spent_values.absorb(later.spent_values);
            history.spent_logs.absorb(later.spent_logs);
            used.pieces.absorb(later.before);
            if let Some(original) = later.original {
                used.displace(original, later.before_lives);
            }
        }
        if later.abandoned {
            used.abandon();
        }
        used.moved |= later.moved;
        used.pieces.absorb(later.pieces);
    }

    #[inline]
    fn __abandon(&mut self) -> bool {
        self.used().abandon();
        true
    }

    fn __learn(&mut self, other: &Self) {
        if let Some(other) = &other.0 {
            other.learn_lost(self.pieces());
            if !other.moved {
                self.pieces().__learn(&other.pieces);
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
