//! What can happen to a sequence, and what each change does to the positions of its elements.

use super::permutation::{Permutation, reversal};
use crate::rollback::machinery::Move;

/// The items that a change displaced are in lists of their own, so that no change is large.
#[derive(Clone, Copy)]
pub(super) enum Change {
    Inserted {
        start: usize,
        count: usize,
    },
    /// The element at `index` was swapped with the one at `from`, and removed from there.
    Removed {
        index: usize,
        from: usize,
    },
    /// Several elements were removed, or a bulky one.
    Cut {
        start: usize,
        count: usize,
    },
    Claimed(usize),
    Replaced(usize),
    /// So many elements were copied to the log, one after the other, and then written in place.
    Copies(usize),
    Swapped(usize, usize),
    #[cfg(feature = "indexmap")]
    Moved {
        from: usize,
        to: usize,
    },
    /// A sequence of this length was reversed.
    Reversed(usize),
    Permuted(Permutation),
}

impl Change {
    /// How many of the log's `values` belong to it.
    pub(super) fn values(self) -> usize {
        match self {
            Self::Removed { .. } | Self::Replaced(_) => 1,
            Self::Copies(count) => count,
            _ => 0,
        }
    }

    /// Calls `f` with each move, in order. `indexes` are those that `Copies` copied, or that describe
    /// a `Permuted`.
    pub(super) fn each_move(self, indexes: &[usize], f: &mut dyn FnMut(Move)) {
        match self {
            Self::Inserted { start, count } => f(Move::Open(start..start + count)),
            Self::Removed { index, from } => {
                if index != from {
                    f(Move::Replace(index));
                    f(Move::Swap(index, from));
                }
                f(Move::Close(from..from + 1));
            }
            Self::Cut { start, count } => f(Move::Close(start..start + count)),
            Self::Claimed(index) => f(Move::Close(index..index + 1)),
            Self::Replaced(index) => f(Move::Replace(index)),
            Self::Copies(_) => indexes.iter().for_each(|&index| f(Move::Copy(index))),
            Self::Swapped(a, b) => f(Move::Swap(a, b)),
            #[cfg(feature = "indexmap")]
            Self::Moved { from, to } => {
                (from..to).for_each(|index| f(Move::Swap(index, index + 1)));
                (to..from)
                    .rev()
                    .for_each(|index| f(Move::Swap(index, index + 1)));
            }
            Self::Reversed(len) => reversal(len).for_each(|(a, b)| f(Move::Swap(a, b))),
            Self::Permuted(how) => how.each_swap(indexes, &mut |a, b| f(Move::Swap(a, b))),
        }
    }
}
