//! The stack of changes behind every collection's log.

use super::{Log, UndoError};

/// One change to a `C`.
pub trait Change<C>: Sized {
    /// Takes the change back. Whatever that discards goes to [`Journal::retire`].
    fn revert(self, collection: &mut C, journal: &mut Journal<Self>) -> Result<(), UndoError>;

    /// Whether there is nothing to take back.
    fn is_idle(&self) -> bool;
}

/// Changes, oldest first. The first two are inline, so that a small transaction allocates nothing.
pub struct Journal<E> {
    first: Option<E>,
    second: Option<E>,
    heap: Option<Box<Heap<E>>>,
}

struct Heap<E> {
    rest: Vec<E>,
    /// Not changes any more: they only own values until the log is dropped.
    retired: Vec<E>,
}

impl<E> Default for Journal<E> {
    #[inline]
    fn default() -> Self {
        Self {
            first: None,
            second: None,
            heap: None,
        }
    }
}

impl<E> Journal<E> {
    #[inline]
    pub(super) fn push(&mut self, change: E) -> &mut E {
        if self.first.is_none() {
            self.first.insert(change)
        } else if self.second.is_none() {
            self.second.insert(change)
        } else {
            self.heap().rest.push_mut(change)
        }
    }

    fn pop(&mut self) -> Option<E> {
        (self.heap.as_mut().and_then(|heap| heap.rest.pop()))
            .or_else(|| self.second.take())
            .or_else(|| self.first.take())
    }

    /// Keeps the values in `spent` alive until the log is dropped.
    pub(super) fn retire(&mut self, spent: E, needs_drop: bool) {
        if needs_drop {
            self.heap().retired.push(spent);
        }
    }

    #[inline]
    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = &E> {
        let rest = self.heap.as_ref().map_or(&[][..], |heap| &heap.rest);
        self.first.iter().chain(&self.second).chain(rest)
    }

    fn heap(&mut self) -> &mut Heap<E> {
        self.heap.get_or_insert_with(|| {
            let (rest, retired) = (Vec::new(), Vec::new());
            Box::new(Heap { rest, retired })
        })
    }
}

impl<C, E: Change<C>> Log<C> for Journal<E> {
    #[inline]
    fn is_empty(&self) -> bool {
        self.first.is_none() || self.iter().all(E::is_idle)
    }

    #[inline]
    fn undo(&mut self, collection: &mut C) -> Result<(), UndoError> {
        while let Some(change) = self.pop() {
            change.revert(collection, self)?;
        }
        Ok(())
    }

    fn absorb(&mut self, later: Self) {
        for change in later.first.into_iter().chain(later.second) {
            self.push(change);
        }
        if let Some(mut later) = later.heap {
            let heap = self.heap();
            heap.rest.append(&mut later.rest);
            heap.retired.append(&mut later.retired);
        }
    }
}
