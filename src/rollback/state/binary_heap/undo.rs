//! Taking back the changes to a `BinaryHeap`, which cannot remove a given element.

use std::collections::BinaryHeap;
use std::mem;
use std::panic::resume_unwind;

use crate::report::attempt;
use crate::rollback::UndoError;
use crate::rollback::state::members::{Change, MemberLog, Members};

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

impl<T: Ord> Members<T> for BinaryHeap<T> {
    fn undo(&mut self, log: &mut MemberLog<T>) -> Result<(), UndoError> {
        let is_push = |change: &&Change| matches!(change, Change::Inserted);
        let all_pushes = log.changes.iter().filter(is_push).count();
        if all_pushes == 0 {
            while let Some((_, item)) = log.pop() {
                self.push(item);
            }
            return Ok(());
        }
        let (mut items, mut clones) = (mem::take(self).into_vec(), Vec::new());
        let mut pushes = vec![all_pushes; items.len()];
        while let Some((change, value)) = log.pop() {
            if let Change::Inserted = change {
                clones.push(value);
            } else {
                items.push(value);
                pushes.push(all_pushes - clones.len());
            }
        }
        clones.reverse();
        // If `Ord` panics, every item still goes back into the heap.
        let found = attempt(|| find_pushed(&items, &pushes, &clones));
        let mut verdicts = found.iter().flat_map(|(verdicts, _)| verdicts);
        (items.extract_if(.., |_| verdicts.next() == Some(&true)))
            .for_each(|new| log.spent.discard(new));
        log.spent.discard_all(clones);
        self.extend(items);
        found.unwrap_or_else(|payload| resume_unwind(payload)).1
    }
}
