//! The changes to a sequence, and how each is taken back.

use std::mem;

use super::SequenceLog;
use super::storage::Sequence;
use crate::rollback::claim::Escrow;
use crate::rollback::journal::{Change, Journal};
use crate::rollback::kept::Kept;
use crate::rollback::nested::Nested;
use crate::rollback::{UndoError, Violation};

pub enum SequenceChange<T> {
    PushedBack,
    /// Everything from this index on was appended.
    Extended(usize),
    Inserted(usize),
    PoppedBack(Kept<T>),
    Removed(usize, Kept<T>),
    Claimed(usize, Escrow<T>),
    SwapRemoved(usize, Kept<T>),
    Drained(usize, Vec<Kept<T>>),
    Overwritten(usize, Kept<T>),
    Edited(usize, Box<dyn Nested<T>>),
    Swapped(usize, usize),
    /// The elements at these ascending indexes were swapped to the back by [`sift`].
    Sifted(Vec<usize>),
}

use SequenceChange::{Claimed, Drained, Edited, Extended, Inserted, Overwritten, PoppedBack};
use SequenceChange::{PushedBack, Removed, Sifted, SwapRemoved, Swapped};

/// The swaps that move the `rejected` elements behind all others, and keep the others in order.
pub(super) fn sift(
    rejected: &[usize],
    len: usize,
) -> impl DoubleEndedIterator<Item = (usize, usize)> {
    rejected.iter().enumerate().flat_map(move |(nth, &index)| {
        let run_end = rejected.get(nth + 1).copied().unwrap_or(len);
        (index + 1..run_end).map(move |kept| (kept - nth - 1, kept))
    })
}

impl<C: Sequence<T>, T> Change<C> for SequenceChange<T> {
    fn revert(self, sequence: &mut C, journal: &mut Journal<Self>) -> Result<(), UndoError> {
        let mut retire = |spent| journal.retire(spent, mem::needs_drop::<T>());
        match self {
            PushedBack => retire(PoppedBack(Kept::new(sequence.take(sequence.len() - 1)))),
            Extended(start) => retire(Drained(0, sequence.drain(start..).map(Kept::new).collect())),
            Inserted(index) => retire(PoppedBack(Kept::new(sequence.take(index)))),
            PoppedBack(old) => sequence.push(old.into_inner()),
            Removed(index, old) => sequence.insert(index, old.into_inner()),
            Claimed(index, old) => sequence.insert(index, old.take_back().into_inner()),
            SwapRemoved(index, old) => {
                sequence.push(old.into_inner());
                sequence.swap(index, sequence.len() - 1);
            }
            Drained(start, old) => sequence.refill(start, old.into_iter().map(Kept::into_inner)),
            Overwritten(index, mut old) => {
                old.swap(&mut sequence[index]);
                retire(Overwritten(index, old));
            }
            Edited(index, mut log) => {
                let undone = log.undo(&mut sequence[index]);
                journal.retire(Edited(index, log), true);
                return undone;
            }
            Swapped(a, b) => sequence.swap(a, b),
            Sifted(rejected) => {
                (sift(&rejected, sequence.len()).rev()).for_each(|(a, b)| sequence.swap(a, b));
            }
        }
        Ok(())
    }

    #[inline]
    fn is_nested(&self) -> bool {
        matches!(self, Edited(..))
    }

    fn is_idle(&self) -> bool {
        matches!(self, Edited(_, log) if log.is_empty())
    }

    #[inline]
    fn needs_drop(&self) -> bool {
        mem::needs_drop::<T>() || matches!(self, Claimed(..) | Drained(..) | Edited(..) | Sifted(_))
    }
}

/// Checks the elements that were written through `edit`.
#[inline]
pub(super) fn check_edited<C: Sequence<T>, T>(
    sequence: &C,
    log: &SequenceLog<C, T>,
) -> Result<(), Violation> {
    log.check_nested(move |journal| {
        let any_edit = journal.iter().find_map(|change| match change {
            Edited(_, nested) if !nested.is_empty() => Some(&**nested),
            _ => None,
        });
        any_edit.map_or(Ok(()), |checker| {
            follow_edits(sequence, journal, checker, log.is_replaced())
        })
    })
}

/// Finds where the edited elements are now, newest change first.
///
/// Pushes, pops and swaps are followed exactly. After any other move, every element is checked.
fn follow_edits<C: Sequence<T>, T>(
    sequence: &C,
    journal: &Journal<SequenceChange<T>>,
    checker: &dyn Nested<T>,
    mut lost_track: bool,
) -> Result<(), Violation> {
    let mut shift = 0_isize;
    let mut swapped = Vec::new();
    for change in journal.iter().rev() {
        let now = move |index: usize| {
            let index = index.checked_add_signed(shift)?;
            (index < sequence.len()).then(|| &sequence[index])
        };
        match change {
            Edited(_, log) if log.is_empty() => {}
            Edited(..) if lost_track => {
                return (0..sequence.len()).try_for_each(|i| checker.check_whole(&sequence[i]));
            }
            Edited(index, log) => {
                now(*index).map_or(Ok(()), |element| log.check_written(element))?;
                (swapped.drain(..)).try_for_each(|element| checker.check_whole(element))?;
            }
            Swapped(a, b) => swapped.extend(now(*a).into_iter().chain(now(*b))),
            SwapRemoved(index, _) => swapped.extend(now(*index)),
            Inserted(0) => shift += 1,
            Removed(0, _) | Claimed(0, _) => shift -= 1,
            Drained(0, old) => shift -= old.len().cast_signed(),
            Inserted(_) | Removed(..) | Claimed(..) | Drained(..) | Sifted(_) => lost_track = true,
            PushedBack | Extended(_) | PoppedBack(_) | Overwritten(..) => {}
        }
    }
    Ok(())
}
