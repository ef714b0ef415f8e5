//! `#[rollback(manual)]`: each write comes with its own undo.

use std::any::Any;
use std::panic::resume_unwind;
use std::sync::{Mutex, PoisonError};

use crate::report::attempt;
use crate::rollback::contract::{Escrow, edit_page};
use crate::rollback::machinery::{HeapList, Saved};
use crate::rollback::{Claim, Edit, Log, Replaceable, UndoError};

/// The log of a `#[rollback(manual)]` field. [`ManualEdit`] has its methods.
pub type Manual<T> = Replaceable<T, Steps<T>>;

edit_page! {
    /// A `#[rollback(manual)]` field in a transaction: a foreign type, whose every write says how it
    /// is undone.
    ///
    /// ```
    /// use std::collections::LinkedList;
    /// use unwound::{Rollback, TxMutex};
    ///
    /// #[derive(Rollback)]
    /// struct Queue { #[rollback(manual)] jobs: LinkedList<u32> }
    ///
    /// let queue = TxMutex::new(Queue { jobs: [7].into() });
    /// let mut tx = queue.begin()?;
    /// let mut fields = tx.fields();
    /// let job = fields.jobs.apply(LinkedList::pop_back, |jobs, job| jobs.extend(job));
    /// assert_eq!(*job, Some(7));
    /// drop(tx);
    /// assert_eq!(queue.read()?.jobs.len(), 1);
    /// # Ok::<(), unwound::Error>(())
    /// ```
    ManualEdit<'a, T> = Edit<'a, T, Manual<T>>;
}

impl<T> ManualEdit<'_, T> {
    /// Calls `write`, and lends its result. A rollback calls `undo` with that result, on the value
    /// as `write` left it. One allocation.
    ///
    /// Nothing can take back half a `write`. If it panics, the commit is refused and the lock is
    /// poisoned, even if you catch the panic. A panic in `undo` poisons too. What `undo` discards is
    /// dropped under the lock; after a commit, the result is dropped after the unlock.
    pub fn apply<R: Send + 'static>(
        &mut self,
        write: impl FnOnce(&mut T) -> R,
        undo: impl FnOnce(&mut T, R) + Send + 'static,
    ) -> &R {
        let Edit { value, log, scope } = self.pieces();
        scope.before_write();
        let result = attempt(|| write(value)).unwrap_or_else(|payload| {
            scope.mark_torn(UndoError::new("the write of an `apply` panicked"));
            resume_unwind(payload)
        });
        let step = log.0.push(Box::new(Mutex::new((result, undo))), scope);
        step.result().downcast_ref().expect("it was just logged")
    }

    /// Like [`apply`](Self::apply), and the result of `write` is yours after the commit. Call it as
    /// `ManualEdit::claim(&mut edit, ..)`: a method would hide one of the field's.
    ///
    /// ```
    /// # use std::collections::LinkedList;
    /// use unwound::rollback::ManualEdit;
    ///
    /// #[derive(unwound::Rollback)]
    /// struct Queue { #[rollback(manual)] jobs: LinkedList<String> }
    ///
    /// let queue = unwound::TxMutex::new(Queue { jobs: ["job".to_owned()].into() });
    /// let mut job = queue.update(|tx| {
    ///     ManualEdit::claim(&mut tx.fields().jobs, LinkedList::pop_back, |jobs, job| jobs.extend(job))
    /// })?;
    /// assert_eq!(job.take(), Some(Some("job".to_owned())));
    /// # Ok::<(), unwound::Error>(())
    /// ```
    pub fn claim<R: Send + 'static>(
        this: &mut Self,
        write: impl FnOnce(&mut T) -> R,
        undo: impl FnOnce(&mut T, R) + Send + 'static,
    ) -> Claim<R> {
        let (scope, mut claim) = (this.scope, None);
        let into_escrow = |value: &mut T| {
            let mut escrow = Escrow::new(Saved::new(write(value)), scope);
            claim = Some(escrow.claim());
            escrow
        };
        this.apply(into_escrow, |value, escrow| {
            undo(value, escrow.take_back().into_inner())
        });
        claim.expect("`apply` has called the write")
    }
}

pub struct Steps<T>(HeapList<Box<dyn Step<T>>>);

trait Step<T>: Send + Sync {
    fn result(&mut self) -> &dyn Any;
    fn undo(self: Box<Self>, value: &mut T);
}

/// Never locked: the mutex is here to make the step `Sync`.
impl<T, R: Send + 'static, U: FnOnce(&mut T, R) + Send> Step<T> for Mutex<(R, U)> {
    fn result(&mut self) -> &dyn Any {
        &self.get_mut().unwrap_or_else(PoisonError::into_inner).0
    }

    fn undo(self: Box<Self>, value: &mut T) {
        let (result, undo) = self.into_inner().unwrap_or_else(PoisonError::into_inner);
        undo(value, result);
    }
}

default_by_fields! { Steps<T> { 0 } }

impl<T> Log<T> for Steps<T> {
    const __FOREIGN: bool = false;

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn undo(&mut self, value: &mut T) -> Result<(), UndoError> {
        while let Some(step) = self.0.pop() {
            step.undo(value);
        }
        Ok(())
    }

    fn absorb(&mut self, mut later: Self) {
        self.0.absorb(&mut later.0);
    }
}
