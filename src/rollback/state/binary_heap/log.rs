//! The log of a `BinaryHeap`: what left and what came, with no positions.

use std::collections::BinaryHeap;
use std::mem;
use std::panic::resume_unwind;

use crate::report::attempt;
use crate::rollback::contract::Escrow;
use crate::rollback::machinery::{Bin, Changes, List, Saved, Stack};
use crate::rollback::{Claim, Log, Scope, UndoError};

const LOGGED: &str = "it was logged with its change";

#[derive(Clone, Copy)]
enum Change {
    Pushed,
    Removed,
    Claimed,
}

pub struct HeapLog<T> {
    changes: Changes<Change>,
    pub(super) removed: Stack<T>,
    claims: Bin<Escrow<T>>,
    /// A clone of each element that was pushed, whether or not it is still there.
    clones: Stack<T>,
    spent: Bin<T>,
}

impl<T> Default for HeapLog<T> {
    #[inline]
    fn default() -> Self {
        Self {
            changes: Stack::default(),
            removed: Stack::default(),
            claims: Bin::default(),
            clones: Stack::default(),
            spent: Bin::default(),
        }
    }
}

impl<T> HeapLog<T> {
    pub(super) fn pushed(&mut self, clone: T, scope: Scope<'_>) {
        self.changes.push(Change::Pushed, scope);
        self.clones.push(clone, scope);
    }

    pub(super) fn removed(&mut self, item: T, scope: Scope<'_>) -> &T {
        self.changes.push(Change::Removed, scope);
        self.removed.push(item, scope)
    }

    pub(super) fn claimed(&mut self, item: T, scope: Scope<'_>) -> Claim<T> {
        self.changes.push(Change::Claimed, scope);
        self.claims
            .add(Escrow::new(Saved::new(item), scope))
            .claim()
    }

    /// Hands `f` what has left, last first, and how many pushes came before it did.
    fn take_back(&mut self, mut f: impl FnMut(T, usize)) {
        let mut pushes = self.clones.len();
        while let Some(change) = self.changes.pop() {
            match change {
                Change::Pushed => pushes -= 1,
                Change::Removed => f(self.removed.pop().expect(LOGGED), pushes),
                Change::Claimed => f(
                    self.claims.pop().expect(LOGGED).take_back().into_inner(),
                    pushes,
                ),
            }
        }
    }
}

/// For each of `items`, whether it was pushed. Only the first `pushes[i]` of the `clones` can be that
/// of `items[i]`, and those counts descend. The error says that the verdicts hold a guess.
fn find_pushed<T: Ord>(
    items: &[T],
    pushes: &[usize],
    clones: &[T],
) -> (Vec<bool>, Result<(), UndoError>) {
    let mut sorted = Vec::from_iter(0..clones.len());
    sorted.sort_by_key(|&nth| &clones[nth]);
    let (mut verdicts, mut is_guess) = (vec![false; items.len()], false);
    let mut matched = vec![false; clones.len()];
    // At the start of each run of one rank in `sorted`: how many at the run's front are matched.
    let mut done = vec![0; clones.len()];
    for (index, item) in items.iter().enumerate().rev() {
        let start = sorted.partition_point(|&nth| clones[nth] < *item);
        // The sort is stable, so those that were pushed in time come first in their run.
        let len =
            sorted[start..].partition_point(|&nth| nth < pushes[index] && clones[nth] <= *item);
        let run = &sorted[start..start + len];
        let could_be = |&nth: &usize| clones[nth] == *item;
        let mut open = run.iter().skip(done.get(start).copied().unwrap_or(0));
        if let Some(&nth) = open.find(|&nth| !matched[*nth] && could_be(nth)) {
            (matched[nth], verdicts[index]) = (true, true);
            done[start] += usize::from(run[done[start]] == nth);
        } else {
            is_guess = is_guess || run.iter().any(could_be);
        }
    }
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

    fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    fn undo(&mut self, heap: &mut BinaryHeap<T>) -> Result<(), UndoError> {
        if self.clones.is_empty() {
            self.take_back(|item, _| heap.push(item));
            return Ok(());
        }
        let mut items = mem::take(heap).into_vec();
        let mut pushes = vec![self.clones.len(); items.len()];
        self.take_back(|item, before| {
            items.push(item);
            pushes.push(before);
        });
        // If `Ord` panics, every item still goes back into the heap.
        let found = attempt(|| find_pushed(&items, &pushes, self.clones.all()));
        let mut verdicts = found.iter().flat_map(|(verdicts, _)| verdicts);
        (items.extract_if(.., |_| verdicts.next() == Some(&true)))
            .for_each(|new| self.spent.discard(new));
        self.spent.list().absorb(mem::take(self.clones.all()));
        heap.extend(items);
        found.unwrap_or_else(|payload| resume_unwind(payload)).1
    }

    fn absorb(&mut self, later: Self) {
        self.changes.absorb(later.changes);
        self.removed.absorb(later.removed);
        self.claims.absorb(later.claims);
        self.clones.absorb(later.clones);
        self.spent.absorb(later.spent);
    }
}
