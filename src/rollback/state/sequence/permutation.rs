//! Changes that move many elements, as the swaps that make them.

use std::collections::VecDeque;
use std::mem;
use std::ops::Range;

/// How the indexes that are logged with it say where the elements went.
#[derive(Clone, Copy)]
pub(super) enum Permutation {
    /// In a sequence of this length, the elements at these ascending indexes were moved to the back.
    Sift(usize),
    /// The indexes are those of [`runs_of`].
    Runs,
}

impl Permutation {
    pub(super) fn each_swap(self, indexes: &[usize], swap: &mut dyn FnMut(usize, usize)) {
        match self {
            Self::Sift(len) => sift(indexes, len).for_each(|(a, b)| swap(a, b)),
            Self::Runs => arrange(order_of(indexes), swap),
        }
    }

    /// The swaps that undo it.
    pub(super) fn each_swap_back(self, indexes: &[usize], swap: &mut dyn FnMut(usize, usize)) {
        match self {
            Self::Sift(len) => sift(indexes, len).rev().for_each(|(a, b)| swap(a, b)),
            Self::Runs => {
                let order = order_of(indexes);
                let mut inverse = vec![0; order.len()];
                for (index, source) in order.into_iter().enumerate() {
                    inverse[source] = index;
                }
                arrange(inverse, swap);
            }
        }
    }
}

/// The swaps that reverse a sequence, and so also those that undo that.
pub(super) fn reversal(len: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..len / 2).map(move |index| (index, len - 1 - index))
}

/// The first and the last index of each run of neighbours in `order`, whether it goes up or down.
/// So `[0, 1, 2, 5, 4, 3]` gives `[0, 2, 5, 3]`.
pub(super) fn runs_of(order: &[usize]) -> Vec<usize> {
    // No index comes twice, so a run cannot turn round.
    let runs = order.chunk_by(|a, b| a.abs_diff(*b) == 1);
    runs.flat_map(|run| [run[0], run[run.len() - 1]]).collect()
}

/// The reverse of [`runs_of`].
fn order_of(runs: &[usize]) -> Vec<usize> {
    let mut order = Vec::new();
    for &[first, last] in runs.as_chunks().0 {
        if first <= last {
            order.extend(first..=last);
        } else {
            order.extend((last..=first).rev());
        }
    }
    order
}

/// Puts at each index the element that `order` names there.
fn arrange(mut order: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..order.len() {
        // Along one cycle, each swap puts one element in its place, and carries the first on.
        let mut index = start;
        while order[index] != start {
            let source = mem::replace(&mut order[index], index);
            swap(index, source);
            index = source;
        }
        order[index] = index;
    }
}

/// The swaps that move the `rejected` elements behind all others, and keep the others in order.
fn sift(rejected: &[usize], len: usize) -> impl DoubleEndedIterator<Item = (usize, usize)> {
    let swaps = |(nth, kept): (usize, Range<usize>)| kept.map(move |kept| (kept - nth - 1, kept));
    kept_runs(rejected, len).flat_map(swaps)
}

/// The order in which [`sift`] leaves the rejected elements, as places in `rejected`. Each swap sends
/// the first of those that it has passed to their end.
pub(super) fn order_after_sift(rejected: &[usize], len: usize) -> VecDeque<usize> {
    let mut order = VecDeque::new();
    for (nth, kept) in kept_runs(rejected, len) {
        order.push_back(nth);
        order.rotate_left(kept.len() % order.len());
    }
    order
}

/// The elements that follow each rejected one, up to the next.
fn kept_runs(
    rejected: &[usize],
    len: usize,
) -> impl DoubleEndedIterator<Item = (usize, Range<usize>)> {
    let end = move |nth: usize| rejected.get(nth + 1).copied().unwrap_or(len);
    (rejected.iter().enumerate()).map(move |(nth, &index)| (nth, index + 1..end(nth)))
}
