//! [`Edit`], and what it offers whatever its log.

use std::fmt;
use std::ops::Deref;
use std::panic::resume_unwind;

use super::{Log, Rollback, Scope, UndoError, View, try_undo};
use crate::report::{attempt, catch};

/// A value inside a transaction, paired with its undo log. It is the only way to write.
///
/// Reads go through `Deref`. How to write depends on the value:
///
/// | Value | Writing |
/// |---|---|
/// | a derived struct | [`fields`](Self::fields), which gives an `Edit` for each field |
/// | a number, `String`, `Option`, enum or other plain value | `*edit = ..`, `*edit += ..`, or `set` |
/// | a map, set, `Vec` or `VecDeque` | std's method names, listed below; there is no `DerefMut` |
///
/// A displaced value moves into the log, so `insert`, `remove` and `pop` lend it out as `&V`. It is
/// dropped after the unlock. To own it instead, see [`Claim`](super::Claim).
///
/// ```
/// use std::collections::HashMap;
/// use unwound::{Edit, Rollback, TxMutex};
///
/// #[derive(Default, Rollback)]
/// struct Index { words: usize, lines: HashMap<String, Vec<u32>> }
///
/// fn add(index: &mut Edit<'_, Index>, word: &str, line: u32) {
///     let mut index = index.fields();
///     *index.words += 1;
///     index.lines.entry(word.to_owned()).edit_or_default().push(line);
/// }
///
/// let index = TxMutex::new(Index::default());
/// index.update(|tx| add(tx, "whole", 7))?;
/// assert_eq!(index.read()?.lines["whole"], [7]);
/// # Ok::<(), unwound::Error>(())
/// ```
pub struct Edit<'a, T, L = <T as Rollback>::Log> {
    pub(super) value: &'a mut T,
    pub(super) log: &'a mut L,
    pub(super) scope: Scope<'a>,
}

impl<'a, T, L: View<Value = T>> Edit<'a, T, L> {
    /// One `Edit` for each field of a derived struct, borrowed apart. Costs nothing.
    ///
    /// For a container with a log of your own, this is its [`View`].
    #[inline(always)]
    pub fn fields(&mut self) -> L::Fields<'_> {
        self.log.view(self.value, self.scope)
    }

    #[inline(always)]
    pub(crate) fn into_fields(self) -> L::Fields<'a> {
        self.log.view(self.value, self.scope)
    }
}

impl<T, L: Log<T>> Edit<'_, T, L> {
    #[inline]
    pub(super) fn reborrow(&mut self) -> Edit<'_, T, L> {
        self.scope.edit(self.value, self.log)
    }

    /// Runs `f`, and undoes only its writes if it returns `Err` or panics. Savepoints nest.
    ///
    /// Values that `f` displaces or discards stay in the transaction's log, and are dropped after
    /// the unlock like all others. Each savepoint takes its own snapshot of a plain value that it
    /// writes. Checks run at the commit, not here.
    ///
    /// If the writes cannot be undone, the whole transaction is lost: its commit is refused and
    /// the lock is poisoned.
    ///
    /// # Errors
    ///
    /// The error of `f`.
    ///
    /// # Examples
    ///
    /// ```
    /// let numbers = unwound::TxMutex::new(Vec::new());
    /// numbers.update(|tx| {
    ///     for line in ["1 2", "3 four", "5"] {
    ///         let _skip_bad_lines = tx.savepoint(|tx| {
    ///             line.split(' ').try_for_each(|word| word.parse::<u8>().map(|n| tx.push(n)))
    ///         });
    ///     }
    /// })?;
    /// assert_eq!(*numbers.read()?, [1, 2, 5]);
    /// # Ok::<(), unwound::Error>(())
    /// ```
    pub fn savepoint<R, E>(
        &mut self,
        f: impl FnOnce(&mut Edit<'_, T, L>) -> Result<R, E>,
    ) -> Result<R, E> {
        let mut inner = L::default();
        let result = attempt(|| f(&mut self.scope.edit(self.value, &mut inner)));
        if !matches!(result, Ok(Ok(_)))
            && let Err(reason) = try_undo(&mut inner, self.value)
        {
            self.scope.mark_torn(reason);
        }
        if let Err(panic) = catch(|| self.log.absorb(inner)) {
            let reason = format!("merging a savepoint {panic}");
            self.scope.mark_torn(UndoError::new(reason));
        }
        result.unwrap_or_else(|payload| resume_unwind(payload))
    }
}

impl<'a, T, L> Edit<'a, T, L> {
    /// Stops writing, and keeps the reference for as long as the `Edit` could have lived.
    #[inline]
    #[must_use]
    pub fn into_ref(this: Self) -> &'a T {
        this.value
    }
}

impl<T, L> Deref for Edit<'_, T, L> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.value
    }
}

impl<T: fmt::Debug, L> fmt::Debug for Edit<'_, T, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}

impl<T: fmt::Display, L> fmt::Display for Edit<'_, T, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}
