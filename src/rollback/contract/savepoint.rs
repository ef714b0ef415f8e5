//! Savepoints: a fresh log and status, which the enclosing ones take over at the end.

use std::panic::resume_unwind;

use super::{Edit, Log, Round, Scope, Status, UndoError, new_edit, undo_catching};
use crate::report::{attempt, catch};

/// Savepoints nested deeper than this keep their logs on the heap, to spare the stack.
const DEEPEST_ON_THE_STACK: u8 = 8;

pub(in crate::rollback) struct Savepoint<L> {
    log: L,
    pub(super) status: Status,
}

impl<L: Default> Savepoint<L> {
    pub(in crate::rollback) fn new(scope: Scope<'_>) -> Self {
        let (log, status) = (L::default(), scope.status.nested());
        Self { log, status }
    }

    #[inline(never)]
    pub(super) fn boxed(scope: Scope<'_>) -> Box<Self> {
        Box::new(Self::new(scope))
    }

    pub(in crate::rollback) fn edit<'a, T>(&'a mut self, parent: Edit<'a, T, L>) -> Edit<'a, T, L>
    where
        L: Log<T>,
    {
        let (status, exposed) = (&self.status, parent.scope.exposed);
        let poisons = parent.log.__poisons_when_lent();
        new_edit(
            Scope { status, exposed },
            parent.value,
            &mut self.log,
            poisons,
        )
    }

    /// One round of a rollback, which may span several savepoints.
    pub(super) fn restore<T>(&mut self, parent: &mut Edit<'_, T, L>, round: &mut Round)
    where
        L: Log<T>,
    {
        self.status.restore(round);
        self.log.__restore(parent.value, round);
    }

    /// Never panics.
    #[inline(never)]
    pub(in crate::rollback) fn end<T>(&mut self, parent: &mut Edit<'_, T, L>, succeeded: bool)
    where
        L: Log<T>,
    {
        if !succeeded {
            if const { L::__TRACKS } {
                Round::run(&mut |round| self.restore(parent, round));
            }
            let undone = self.status.fail(undo_catching(&mut self.log, parent.value));
            if let Err(reason) = undone.and(self.status.may_fail()) {
                parent.scope.mark_torn(reason);
            }
        }
        parent.scope.status.absorb(&mut self.status);
        parent.take_over(&mut self.log);
    }

    fn run<T, R, E>(
        &mut self,
        parent: &mut Edit<'_, T, L>,
        f: impl FnOnce(&mut Edit<'_, T, L>) -> Result<R, E>,
    ) -> Result<R, E>
    where
        L: Log<T>,
    {
        let result = attempt(|| f(&mut self.edit(parent.reborrow())));
        self.end(parent, matches!(result, Ok(Ok(_))));
        result.unwrap_or_else(|payload| resume_unwind(payload))
    }
}

impl<T, L: Log<T>> Edit<'_, T, L> {
    /// Runs `f`, and undoes only its writes if it returns `Err` or panics. Savepoints nest.
    ///
    /// Values that `f` displaces or discards stay in the transaction's log, and are dropped after
    /// the unlock like all others. Each savepoint clones afresh whatever it writes through a plain
    /// `&mut`. Checks run at the commit, not here.
    ///
    /// Only writes through the `Edit` that `f` is given are undone, not those through another that
    /// it captures. To undo those of several, use [`savepoint_all`](crate::savepoint_all).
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
        if self.scope.status.depth < DEEPEST_ON_THE_STACK {
            return self.savepoint_on_the_stack(f);
        }
        Savepoint::boxed(self.scope).run(self, f)
    }

    #[inline(never)]
    fn savepoint_on_the_stack<R, E>(
        &mut self,
        f: impl FnOnce(&mut Edit<'_, T, L>) -> Result<R, E>,
    ) -> Result<R, E> {
        Savepoint::new(self.scope).run(self, f)
    }

    /// Runs a library call of several writes, which leaves none of them if it panics.
    pub(in crate::rollback) fn all_or_none(&mut self, f: impl FnOnce(&mut Edit<'_, T, L>)) {
        let mut log = L::default();
        let result = attempt(|| f(&mut self.scope.edit(self.value, &mut log)));
        if result.is_err()
            && let Err(reason) = undo_catching(&mut log, self.value)
        {
            self.scope.mark_torn(reason);
        }
        self.take_over(&mut log);
        result.unwrap_or_else(|payload| resume_unwind(payload));
    }

    /// Undoing and merging move values into logs, and have no scope to tell. So it is told here.
    fn take_over(&mut self, later: &mut L) {
        self.scope.note_owner();
        if let Err(panic) = catch(|| self.log.__absorb(later)) {
            let reason = format!("merging a savepoint {panic}");
            self.scope.mark_torn(UndoError::new(reason));
        }
    }
}
