//! Marks: savepoints that the transaction keeps, so that they need no closure.

use std::sync::Arc;

use super::savepoint::Savepoint;
use super::{Edit, Rollback, Status};
use crate::Error;
use crate::report::contain;

/// A point in a transaction, which it can [go back to](crate::Transaction::rollback_to).
///
/// It borrows nothing, so it can be stored, or held across an await. Dropping it keeps the writes that
/// followed it, and lets the transaction reuse its room.
#[derive(Clone, Debug)]
#[must_use = "a mark does nothing until it is given to `rollback_to`"]
pub struct Mark(Arc<()>);

/// The savepoints of one transaction's marks, oldest first. Writes go to the last.
pub(crate) struct Marks<T: Rollback> {
    open: Vec<(Mark, Box<Savepoint<T::Log>>)>,
    /// At how many the savepoints of dropped marks are next ended.
    sweep_at: usize,
    /// A pointer, so that only a state that has marks compiles the code that ends them.
    keep_all: fn(&mut Option<Box<Self>>, Edit<'_, T>),
}

/// Each method takes the `Edit` of the transaction's own log, as `root`.
impl<T: Rollback> Marks<T> {
    pub(crate) fn new(root: &Edit<'_, T>) -> Self {
        root.scope.note_owner();
        // So that even a commit with no checks goes the long way, which calls `keep_all`.
        root.scope.note_check();
        Self {
            open: Vec::new(),
            sweep_at: 1,
            keep_all: |marks, mut root| {
                if let Some(mut marks) = marks.take() {
                    marks.keep(0, |_| true, &mut root);
                }
            },
        }
    }

    #[inline]
    pub(crate) fn edit<'a>(&'a mut self, root: Edit<'a, T>) -> Edit<'a, T> {
        match self.open.last_mut() {
            Some((_, savepoint)) => savepoint.edit(root),
            None => root,
        }
    }

    pub(crate) fn status(&self) -> Option<&Status> {
        self.open.last().map(|(_, savepoint)| &savepoint.status)
    }

    pub(crate) fn add(&mut self, mut root: Edit<'_, T>) -> Mark {
        if self.open.len() >= self.sweep_at {
            self.keep(0, |mark| Arc::strong_count(&mark.0) == 1, &mut root);
            self.sweep_at = 2 * self.open.len() + 1;
        }
        let mark = Mark(Arc::new(()));
        self.open.push((mark.clone(), Savepoint::boxed(root.scope)));
        mark
    }

    pub(crate) fn rollback_to(&mut self, mark: &Mark, mut root: Edit<'_, T>) -> Result<(), Error> {
        let is_it = |(ours, _): &(Mark, _)| Arc::ptr_eq(&ours.0, &mark.0);
        let position = self
            .open
            .iter()
            .rposition(is_it)
            .ok_or(Error::InvalidMark)?;
        self.keep(position + 1, |_| true, &mut root);
        let (_, savepoint) = self.open.remove(position);
        self.end(savepoint, false, &mut root);
        self.open.push((mark.clone(), Savepoint::boxed(root.scope)));
        Ok(())
    }

    /// Leaves everything in the transaction's own log. Never panics.
    pub(crate) fn keep_all(marks: &mut Option<Box<Self>>, root: Edit<'_, T>) {
        if let Some(keep_all) = marks.as_ref().map(|marks| marks.keep_all) {
            keep_all(marks, root);
        }
    }

    /// Ends as successes the savepoints from `start` on whose marks are `wanted`. Oldest first, since a
    /// merge costs the length of the later log.
    fn keep(&mut self, start: usize, wanted: fn(&Mark) -> bool, root: &mut Edit<'_, T>) {
        for (mark, savepoint) in self.open.split_off(start) {
            if wanted(&mark) {
                self.end(savepoint, true, root);
            } else {
                self.open.push((mark, savepoint));
            }
        }
    }

    /// Ends the savepoint that followed the last in `open`.
    fn end(
        &mut self,
        mut savepoint: Box<Savepoint<T::Log>>,
        succeeded: bool,
        root: &mut Edit<'_, T>,
    ) {
        savepoint.end(&mut self.edit(root.reborrow()), succeeded);
        // It is empty, unless the merge panicked.
        contain(|| drop(savepoint));
    }
}
