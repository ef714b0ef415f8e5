//! The stack of changes behind every collection's log.

use super::replace::Replaceable;
use super::vacancy::fill;
use super::{Log, UndoError, Violation};

/// One change to a `C`.
pub trait Change<C>: Sized {
    /// Takes the change back. Whatever that discards goes to [`Journal::retire`].
    fn revert(self, collection: &mut C, journal: &mut Journal<Self>) -> Result<(), UndoError>;

    /// Whether it holds the log of an element.
    fn is_nested(&self) -> bool;

    /// Whether there is nothing to take back. Only a nested change can be idle.
    fn is_idle(&self) -> bool;

    /// Whether it owns a value with a destructor, or an allocation.
    fn needs_drop(&self) -> bool;
}

/// Changes, oldest first. The first two are inline, so that a small transaction allocates nothing.
///
/// It is `None` until the first change, so that an unused one is a single word to write and test.
pub struct Journal<E>(Option<Slots<E>>);

struct Slots<E> {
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
        Self(None)
    }
}

impl<E> Slots<E> {
    fn heap(&mut self) -> &mut Heap<E> {
        self.heap.get_or_insert_with(|| {
            let (rest, retired) = (Vec::new(), Vec::new());
            Box::new(Heap { rest, retired })
        })
    }

    #[inline(never)]
    fn spill(&mut self, change: E) -> &mut E {
        self.heap().rest.push_mut(change)
    }
}

impl<E> Journal<E> {
    #[inline(always)]
    fn slots(&mut self) -> &mut Slots<E> {
        fill(&mut self.0, || Slots {
            first: None,
            second: None,
            heap: None,
        })
    }

    #[inline(always)]
    pub(super) fn push(&mut self, change: E) -> &mut E {
        let slots = self.slots();
        if slots.first.is_none() {
            fill(&mut slots.first, || change)
        } else if slots.second.is_none() {
            fill(&mut slots.second, || change)
        } else {
            slots.spill(change)
        }
    }

    fn pop(&mut self) -> Option<E> {
        let slots = self.0.as_mut()?;
        (slots.heap.as_mut().and_then(|heap| heap.rest.pop()))
            .or_else(|| slots.second.take())
            .or_else(|| slots.first.take())
    }

    /// Keeps the values in `spent` alive until the log is dropped.
    pub(super) fn retire(&mut self, spent: E, needs_drop: bool) {
        if needs_drop {
            self.slots().heap().retired.push(spent);
        }
    }

    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = &E> {
        self.0.iter().flat_map(|slots| {
            let rest = slots.heap.as_ref().map_or(&[][..], |heap| &heap.rest);
            slots.first.iter().chain(&slots.second).chain(rest)
        })
    }

    /// Whether `f` may hold for some change. It looks only at those that are inline.
    #[inline(always)]
    fn may_have(&self, f: impl Fn(&E) -> bool + Copy) -> bool {
        let Some(Slots {
            first,
            second,
            heap,
        }) = &self.0
        else {
            return false;
        };
        first.as_ref().is_some_and(f) || second.as_ref().is_some_and(f) || heap.is_some()
    }

    #[inline(never)]
    fn all(&self, f: fn(&E) -> bool) -> bool {
        self.iter().all(f)
    }
}

impl<C, E: Change<C>> Replaceable<C, Journal<E>> {
    /// Like `check_pieces`, for a `check` that looks only at nested changes. Most commits have
    /// none, and are spared the walk.
    #[inline(always)]
    pub(super) fn check_nested(
        &self,
        check: impl Fn(&Journal<E>) -> Result<(), Violation>,
    ) -> Result<(), Violation> {
        if self.pieces.may_have(E::is_nested) || self.is_replaced() {
            return self.walk(check);
        }
        Ok(())
    }

    #[inline(never)]
    fn walk(&self, check: impl Fn(&Journal<E>) -> Result<(), Violation>) -> Result<(), Violation> {
        self.check_pieces(check)
    }
}

impl<C, E: Change<C>> Log<C> for Journal<E> {
    #[inline(always)]
    fn is_empty(&self) -> bool {
        let Some(Slots {
            first: Some(first), ..
        }) = &self.0
        else {
            return true;
        };
        first.is_nested() && self.all(E::is_idle)
    }

    #[inline(always)]
    fn needs_drop(&self) -> bool {
        self.may_have(E::needs_drop)
    }

    #[inline]
    fn undo(&mut self, collection: &mut C) -> Result<(), UndoError> {
        while let Some(change) = self.pop() {
            change.revert(collection, self)?;
        }
        Ok(())
    }

    fn absorb(&mut self, later: Self) {
        let Some(later) = later.0 else { return };
        for change in later.first.into_iter().chain(later.second) {
            self.push(change);
        }
        if let Some(mut later) = later.heap {
            let heap = self.slots().heap();
            heap.rest.append(&mut later.rest);
            heap.retired.append(&mut later.retired);
        }
    }
}
