//! `set` and `to_mut`, on top of any log that records a value piece by piece.

use std::{fmt, mem};

use super::kept::Kept;
use super::{Edit, Log, Scope, UndoError, View, Violation};

/// A log `L` of the pieces of a `T`, which also allows replacing the whole.
pub struct Replaceable<T, L> {
    /// Since the replacement, if there was one.
    pub(super) pieces: L,
    history: Option<Box<History<T, L>>>,
}

struct History<T, L> {
    /// The first value that was replaced, and the writes to it until then. Nothing that happens
    /// later needs undoing, since this value comes back.
    original: Option<(Kept<T>, L)>,
    spent_values: Vec<Kept<T>>,
    spent_logs: Vec<L>,
}

impl<T, L: Default> Default for Replaceable<T, L> {
    #[inline(always)]
    fn default() -> Self {
        Self {
            pieces: L::default(),
            history: None,
        }
    }
}

impl<T, L: Log<T>> Replaceable<T, L> {
    #[inline]
    fn original(&self) -> Option<&(Kept<T>, L)> {
        self.history.as_ref()?.original.as_ref()
    }

    #[doc(hidden)]
    #[inline]
    pub fn is_replaced(&self) -> bool {
        self.original().is_some()
    }

    /// Runs `check` on the logs of the pieces, from before and after the replacement.
    #[doc(hidden)]
    #[inline(always)]
    pub fn check_pieces(
        &self,
        check: impl Fn(&L) -> Result<(), Violation>,
    ) -> Result<(), Violation> {
        check(&self.pieces)?;
        self.original().map_or(Ok(()), |(_, before)| check(before))
    }

    fn history(&mut self) -> &mut History<T, L> {
        self.history.get_or_insert_with(|| {
            Box::new(History {
                original: None,
                spent_values: Vec::new(),
                spent_logs: Vec::new(),
            })
        })
    }

    fn record(&mut self, replaced: Kept<T>) {
        if self.is_replaced() {
            self.history().spent_values.push(replaced);
        } else {
            self.history().original = Some((replaced, mem::take(&mut self.pieces)));
        }
    }

    #[cold]
    fn restore_original(&mut self, value: &mut T) {
        if let Some((mut original, before)) = self.history().original.take() {
            original.swap(value);
            let after = mem::replace(&mut self.pieces, before);
            self.history().spent_values.push(original);
            self.history().spent_logs.push(after);
        }
    }
}

impl<T, L: Log<T>> Log<T> for Replaceable<T, L> {
    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.pieces.is_empty() && !self.is_replaced()
    }

    #[inline(always)]
    fn needs_drop(&self) -> bool {
        self.pieces.needs_drop() || self.history.is_some()
    }

    #[inline]
    fn undo(&mut self, value: &mut T) -> Result<(), UndoError> {
        if self.is_replaced() {
            self.restore_original(value);
        }
        self.pieces.undo(value)
    }

    fn absorb(&mut self, later: Self) {
        if let Some(mut later) = later.history {
            self.history().spent_values.append(&mut later.spent_values);
            self.history().spent_logs.append(&mut later.spent_logs);
            if let Some((replaced, before)) = later.original {
                self.pieces.absorb(before);
                self.record(replaced);
            }
        }
        self.pieces.absorb(later.pieces);
    }

    fn expose(&mut self) {
        self.pieces.expose();
    }
}

impl<T, L: View<Value = T>> View for Replaceable<T, L> {
    type Value = T;
    type Fields<'a>
        = L::Fields<'a>
    where
        Self: 'a;

    #[inline(always)]
    fn view<'a>(&'a mut self, value: &'a mut T, scope: Scope<'a>) -> L::Fields<'a> {
        self.pieces.view(value, scope)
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
        self.scope.before_write();
        self.log.record(Kept::new(mem::replace(self.value, value)));
    }

    /// Gives a plain `&mut`, for methods that `Edit` lacks, such as `sort`.
    ///
    /// The first call in a transaction or savepoint clones the whole value: O(n). It counts as a
    /// write to every `#[rollback(poison)]` field.
    pub fn to_mut(&mut self) -> &mut T
    where
        T: Clone,
    {
        self.scope.before_write();
        if !self.log.is_replaced() {
            let copy = Kept::new(self.value.clone());
            self.log.expose();
            self.log.record(copy);
        }
        self.value
    }
}
