//! The `Edit` of a `BinaryHeap`.

mod undo;

use std::collections::BinaryHeap;
use std::ops::{Deref, DerefMut};
use std::panic::resume_unwind;
use std::{fmt, mem, thread};

use super::iterate_by_reference;
use super::members::MemberLog;
use crate::report::{attempt, contain};
use crate::rollback::contract::edit_page;
use crate::rollback::machinery::Saved;
use crate::rollback::{Claim, Drained, Edit, Replaceable, Rollback, UndoByClone, UndoError};

impl<T: Ord> Rollback for BinaryHeap<T> {
    type Log = Replaceable<Self, MemberLog<T>>;
    const __CHECKED: bool = false;
}

iterate_by_reference!(BinaryHeap<T>);

edit_page! {
    /// A `BinaryHeap` in a transaction. It has std's method names, and lends what std would return.
    ///
    /// Undoing a `push` is O(n): it looks for the element that is equal to the logged clone. If the heap
    /// already held an equal one, by both `Ord` and `Eq`, nothing can tell the two apart, and the
    /// rollback poisons instead of guessing. A sequence number in each element avoids that.
    ///
    /// A panic in `Ord` leaves a heap out of order, so it poisons too, even if you catch it.
    ///
    /// | It lacks | Write instead |
    /// |---|---|
    /// | `try_reserve`, `reserve_exact`, `shrink_to` | [`reserve`](Self::reserve), [`shrink_to_fit`](Self::shrink_to_fit) |
    /// | `into_sorted_vec` | [`pop`](Self::pop) in a loop, or [`claim_replace`](Edit::claim_replace) |
    BinaryHeapEdit<'a, T> = Edit<'a, BinaryHeap<T>>;
}

impl<T: Ord> BinaryHeapEdit<'_, T> {
    /// Adds an element. O(log n), and one clone.
    pub fn push(&mut self, item: T)
    where
        T: Clone,
    {
        let clone = item.clone();
        self.pieces().push_cloned(item, clone);
    }

    /// Removes the greatest element, and lends it. O(log n), with no clone.
    pub fn pop(&mut self) -> Option<&T> {
        self.pieces().pop_item()
    }

    /// Gives the greatest element, to read or to write. A write costs a `pop`, a `push` and one more
    /// clone.
    pub fn peek_mut(&mut self) -> Option<PeekMut<'_, T>>
    where
        T: UndoByClone,
    {
        self.value.peek()?;
        let (heap, written) = (self.pieces(), None);
        Some(PeekMut { heap, written })
    }

    /// Removes the greatest element, so that it is yours after the commit. O(log n), with no clone.
    pub fn claim_top(&mut self) -> Option<Claim<T>> {
        let mut heap = self.pieces();
        let top = heap.reorder(BinaryHeap::pop)?;
        Some(heap.log.claimed(top, heap.scope))
    }

    /// Claims every element that `wanted` accepts, in no particular order. O(n).
    pub fn claim_if(&mut self, wanted: impl FnMut(&T) -> bool) -> Vec<Claim<T>> {
        let (mut heap, mut claims) = (self.pieces(), Vec::new());
        heap.take_items(wanted, |heap, item| {
            claims.push(heap.log.claimed(item, heap.scope))
        });
        claims
    }

    /// Keeps the elements that `keep` accepts. O(n); the others move into the log.
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        let log = |heap: &mut Pieces<'_, T>, item| _ = heap.log.removed(item, heap.scope);
        self.pieces().take_items(|item| !keep(item), log);
    }

    /// Moves every element into the log at once, and lends them in no particular order. O(n).
    pub fn drain(&mut self) -> Drained<impl ExactSizeIterator<Item = &T>> {
        let Edit { value, log, scope } = self.pieces();
        scope.before_write();
        let start = log.values.len();
        value.drain().for_each(|item| _ = log.removed(item, scope));
        Drained(log.values[start..].iter())
    }

    /// Moves every element into the log. O(n).
    pub fn clear(&mut self) {
        self.drain();
    }

    /// Moves every element of `other` here, by one `push` each. A rollback drops them, and does not
    /// give them back to `other`.
    pub fn append(&mut self, other: &mut BinaryHeap<T>)
    where
        T: Clone,
    {
        self.extend(other.drain());
    }

    /// Makes room for `more` elements, at std's cost. A rollback keeps the room.
    pub fn reserve(&mut self, more: usize) {
        self.value.reserve(more);
    }

    /// Frees the spare room, at std's cost. A rollback does not bring it back.
    pub fn shrink_to_fit(&mut self) {
        self.value.shrink_to_fit();
    }
}

/// Costs one `push` for each element.
impl<T: Ord + Clone> Extend<T> for BinaryHeapEdit<'_, T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        // The iterator and `Clone` have their say before the first change.
        let with_clone = |item| (Saved::clone_of(&item), Saved::new(item));
        let mut heap = self.pieces();
        for (clone, item) in Vec::from_iter(items.into_iter().map(with_clone)) {
            heap.push_cloned(item.into_inner(), clone.into_inner());
        }
    }
}

type Pieces<'a, T> = Edit<'a, BinaryHeap<T>, MemberLog<T>>;

impl<'a, T: Ord> Pieces<'a, T> {
    /// Runs a call that compares elements as it moves them.
    fn reorder<R>(&mut self, call: impl FnOnce(&mut BinaryHeap<T>) -> R) -> R {
        self.scope.before_write();
        self.reorder_now(call)
    }

    fn reorder_now<R>(&mut self, call: impl FnOnce(&mut BinaryHeap<T>) -> R) -> R {
        attempt(|| call(self.value)).unwrap_or_else(|payload| {
            (self.scope).mark_torn(UndoError::new("`Ord` panicked while a heap was reordered"));
            resume_unwind(payload)
        })
    }

    fn push_cloned(&mut self, item: T, clone: T) {
        self.scope.before_write();
        self.log.inserted(clone, self.scope);
        self.reorder_now(|heap| heap.push(item));
    }

    fn pop_item(mut self) -> Option<&'a T> {
        let top = self.reorder(BinaryHeap::pop)?;
        Some(self.log.removed(top, self.scope))
    }

    fn take_items(&mut self, wanted: impl FnMut(&T) -> bool, mut log: impl FnMut(&mut Self, T)) {
        self.scope.before_write();
        let mut items = mem::take(self.value).into_vec();
        let verdicts = attempt(|| Vec::from_iter(items.iter().map(wanted)));
        let mut each = verdicts.iter().flatten();
        (items.extract_if(.., |_| each.next() == Some(&true))).for_each(|item| log(self, item));
        let rebuilt = attempt(|| self.reorder_now(|heap| heap.extend(items)));
        (verdicts.and(rebuilt)).unwrap_or_else(|payload| resume_unwind(payload));
    }
}

/// The greatest element of a heap, from [`BinaryHeapEdit::peek_mut`].
///
/// A write goes to a clone, which takes the element's place when this is dropped. If this is leaked
/// instead, the heap stays as it was.
pub struct PeekMut<'a, T: Ord + Clone> {
    heap: Pieces<'a, T>,
    written: Option<T>,
}

const PEEKED: &str = "the heap was not empty, and is borrowed";

impl<T: Ord + Clone> PeekMut<'_, T> {
    /// Removes the element, and returns a clone of it, with any writes. The log keeps the original.
    pub fn pop(mut this: Self) -> T {
        let clone = this.written.take().unwrap_or_else(|| T::clone(&this));
        this.heap.reborrow().pop_item();
        clone
    }
}

impl<T: Ord + Clone> Deref for PeekMut<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        (self.written.as_ref().or(self.heap.value.peek())).expect(PEEKED)
    }
}

impl<T: Ord + Clone> DerefMut for PeekMut<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        let top = self.heap.value.peek().expect(PEEKED);
        self.written.get_or_insert_with(|| top.clone())
    }
}

impl<T: Ord + Clone> Drop for PeekMut<'_, T> {
    fn drop(&mut self) {
        let Some(new) = self.written.take() else {
            return;
        };
        let write = || {
            let clone = new.clone();
            self.heap.reborrow().pop_item();
            self.heap.push_cloned(new, clone);
        };
        if thread::panicking() {
            contain(write);
        } else {
            write();
        }
    }
}

impl<T: Ord + Clone + fmt::Debug> fmt::Debug for PeekMut<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PeekMut").field(&**self).finish()
    }
}
