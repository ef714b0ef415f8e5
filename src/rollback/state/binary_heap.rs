//! `BinaryHeap`. Its log is a bag of what left and a bag of what came, and knows no positions.

use std::collections::BinaryHeap;
use std::ops::{Deref, DerefMut};
use std::panic::resume_unwind;
use std::{fmt, mem, thread};

use super::iterate_by_reference;
use crate::report::{attempt, contain};
use crate::rollback::contract::{Escrow, edit_page};
use crate::rollback::machinery::{Bin, List, Saved, Stack};
use crate::rollback::{Claim, Edit, Log, Replaceable, Rollback, UndoByClone, UndoError};

impl<T: Ord> Rollback for BinaryHeap<T> {
    type Log = Replaceable<Self, HeapLog<T>>;
    const __CHECKED: bool = false;
}

iterate_by_reference!(BinaryHeap<T>);

edit_page! {
    /// A `BinaryHeap` in a transaction. It has std's method names, and lends what std would return.
    ///
    /// Undoing a `push` is O(n): it looks for the element that is equal to the logged clone. If an
    /// older element is equal too, by both `Ord` and `Eq`, nothing can tell the two apart, and the
    /// rollback poisons instead of guessing. A sequence number in each element avoids that.
    ///
    /// A panic in `Ord` leaves a heap out of order, so it poisons too, even if you catch it.
    BinaryHeapEdit<'a, T> = Edit<'a, BinaryHeap<T>>;
}

impl<T: Ord> BinaryHeapEdit<'_, T> {
    /// Adds an element. O(log n), and one clone.
    pub fn push(&mut self, item: T)
    where
        T: Clone,
    {
        self.pieces().push_item(item);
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
        Some(heap.claim_item(top))
    }

    /// Claims every element that `wanted` accepts, in no particular order. O(n).
    pub fn claim_if(&mut self, wanted: impl FnMut(&T) -> bool) -> Vec<Claim<T>> {
        let (mut heap, mut claims) = (self.pieces(), Vec::new());
        heap.take_items(wanted, |heap, item| claims.push(heap.claim_item(item)));
        claims
    }

    /// Keeps the elements that `keep` accepts. O(n); the others move into the log.
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        let log = |heap: &mut Pieces<'_, T>, item| _ = heap.log.removed.push(item, heap.scope);
        self.pieces().take_items(|item| !keep(item), log);
    }

    /// Moves every element into the log at once, and lends them in no particular order. O(n).
    pub fn drain(&mut self) -> impl ExactSizeIterator<Item = &T> {
        let Edit { value, log, scope } = self.pieces();
        scope.before_write();
        let start = log.removed.len();
        value
            .drain()
            .for_each(|item| _ = log.removed.push(item, scope));
        log.removed.since(start).iter()
    }

    /// Moves every element into the log. O(n).
    pub fn clear(&mut self) {
        drop(self.drain());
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

type Pieces<'a, T> = Edit<'a, BinaryHeap<T>, HeapLog<T>>;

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

    fn push_item(&mut self, item: T)
    where
        T: Clone,
    {
        let clone = item.clone();
        self.push_cloned(item, clone);
    }

    fn push_cloned(&mut self, item: T, clone: T) {
        self.scope.before_write();
        self.log.pushed.push(clone, self.scope);
        self.reorder_now(|heap| heap.push(item));
    }

    fn pop_item(mut self) -> Option<&'a T> {
        let top = self.reorder(BinaryHeap::pop)?;
        Some(self.log.removed.push(top, self.scope))
    }

    fn claim_item(&mut self, item: T) -> Claim<T> {
        (self
            .log
            .claims
            .add(Escrow::new(Saved::new(item), self.scope)))
        .claim()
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

pub struct HeapLog<T> {
    removed: Stack<T>,
    claims: Bin<Escrow<T>>,
    /// A clone of each element that was pushed, whether or not it is still there.
    pushed: Stack<T>,
    spent: Bin<T>,
}

impl<T> Default for HeapLog<T> {
    #[inline]
    fn default() -> Self {
        Self {
            removed: Stack::default(),
            claims: Bin::default(),
            pushed: Stack::default(),
            spent: Bin::default(),
        }
    }
}

/// For each of `items`, whether it is one of `pushed`, which is sorted. The error says that a clone
/// has more equals or fewer than were pushed, and that the verdicts hold a guess.
fn find_pushed<T: Ord>(items: &[T], pushed: &[T]) -> (Vec<bool>, Result<(), UndoError>) {
    let mut matched = vec![false; pushed.len()];
    // For the first of each run of clones with one rank: how many of the run's front are matched.
    let mut skipped = vec![0; pushed.len()];
    let mut is_guess = false;
    let verdicts = Vec::from_iter(items.iter().map(|item| {
        let start = pushed.partition_point(|clone| clone < item);
        let end = pushed.partition_point(|clone| clone <= item);
        if start == end {
            return false;
        }
        let open = start + skipped[start]..end;
        let Some(found) = open
            .into_iter()
            .find(|&i| !matched[i] && pushed[i] == *item)
        else {
            is_guess = is_guess || pushed[start..end].contains(item);
            return false;
        };
        matched[found] = true;
        skipped[start] += usize::from(found == start + skipped[start]);
        true
    }));
    let outcome = match (is_guess, matched.contains(&false)) {
        (_, true) => Err(UndoError::unstable_key()),
        (true, _) => Err(UndoError::new(
            "an element that was pushed on a heap is equal to an older one, so it cannot be found",
        )),
        _ => Ok(()),
    };
    (verdicts, outcome)
}

impl<T: Ord> Log<BinaryHeap<T>> for HeapLog<T> {
    const __FOREIGN: bool = false;

    #[inline]
    fn is_empty(&self) -> bool {
        self.removed.is_empty() && self.pushed.is_empty() && self.claims.is_empty()
    }

    fn undo(&mut self, heap: &mut BinaryHeap<T>) -> Result<(), UndoError> {
        while let Some(claimed) = self.claims.pop() {
            heap.push(claimed.take_back().into_inner());
        }
        while let Some(item) = self.removed.pop() {
            heap.push(item);
        }
        if self.pushed.is_empty() {
            return Ok(());
        }
        let pushed = self.pushed.all();
        pushed.sort_unstable();
        let mut items = mem::take(heap).into_vec();
        let found = attempt(|| find_pushed(&items, pushed));
        let mut each = found.iter().flat_map(|(verdicts, _)| verdicts);
        (items.extract_if(.., |_| each.next() == Some(&true)))
            .for_each(|new| self.spent.discard(new));
        self.spent.list().absorb(mem::take(self.pushed.all()));
        heap.extend(items);
        found.unwrap_or_else(|payload| resume_unwind(payload)).1
    }

    fn absorb(&mut self, later: Self) {
        self.removed.absorb(later.removed);
        self.claims.absorb(later.claims);
        self.pushed.absorb(later.pushed);
        self.spent.absorb(later.spent);
    }
}
