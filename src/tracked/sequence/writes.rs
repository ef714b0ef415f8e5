//! The recorded writes that the methods of both sequences are made of.

use std::mem;
use std::ops::{Bound, Range, RangeBounds};

use super::change::{Change, Sequence, Splice};
use crate::tracked::collection::Mode;
use crate::tracked::journal::Journal;

/// The indexes that `range` names in a sequence of this length. `None` if std would panic.
pub(super) fn span(range: &impl RangeBounds<usize>, len: usize) -> Option<Range<usize>> {
    let start = match range.start_bound() {
        Bound::Included(&start) => start,
        Bound::Excluded(&before) => before.checked_add(1)?,
        Bound::Unbounded => 0,
    };
    let end = match range.end_bound() {
        Bound::Included(&last) => last.checked_add(1)?,
        Bound::Excluded(&end) => end,
        Bound::Unbounded => len,
    };
    (start <= end && end <= len).then_some(start..end)
}

impl<C: Sequence<T, Element = T>, T, M: Mode<C>> Journal<C, M> {
    /// Prepares for a `&mut` to the element at `index`.
    #[inline]
    pub(super) fn lend_at(&mut self, index: usize, element: &mut T) {
        if !self.is_saved(&index) {
            self.save(index, element);
        }
    }

    /// Prepares for elements to be added at the back. One record serves any number of them in a row.
    #[inline]
    pub(super) fn grow(&mut self, len: usize) {
        if !matches!(self.last_change(), Some(Change::Grew(_))) {
            self.push(Change::Grew(len));
        }
    }

    /// Prepares for the removal of the element at `index`, which may be the last.
    #[inline]
    pub(super) fn remove(&mut self, index: usize, element: &mut T, is_last: bool) {
        if !is_last {
            self.push(Change::Removed(index, self.clone_element(element)));
        } else if !matches!(self.last_change(), Some(&Change::Grew(len)) if len <= index) {
            self.push(Change::Popped(index, self.clone_element(element)));
        }
    }

    /// The same, where the element at `other` then takes its place. `other` is the first index or the last.
    pub(super) fn swap_remove(&mut self, index: usize, other: usize, element: &mut T) {
        let clone = self.clone_element(element);
        self.push(Change::Swapped(index, other));
        self.push(Change::Removed(other, clone));
    }

    /// Records that `old`, which start at `head` in a sequence of length `len`, are replaced.
    pub(super) fn splice(&mut self, head: usize, len: usize, old: Vec<T>) {
        let (count, tail) = (old.len(), len - head - old.len());
        self.push_bulk(Change::Spliced(Box::new(Splice { head, tail, old })), count);
    }

    /// The same, with clones of `old`.
    pub(super) fn splice_clones<'a>(
        &mut self,
        head: usize,
        len: usize,
        old: impl Iterator<Item = &'a mut T>,
    ) where
        T: 'a,
    {
        let clones = old.map(|element| self.clone_element(element)).collect();
        self.splice(head, len, clones);
    }
}

/// Collects the elements that one pass over a sequence removes, and records them when it is dropped. Until then,
/// the journal knows each element by its index from before the pass.
pub(super) struct Sifter<'a, C: Sequence<T, Element = T>, T, M: Mode<C>> {
    pub(super) journal: &'a mut Journal<C, M>,
    pub(super) removed: Vec<(usize, T)>,
}

impl<C: Sequence<T, Element = T>, T, M: Mode<C>> Drop for Sifter<'_, C, T, M> {
    fn drop(&mut self) {
        let count = self.removed.len();
        if count > 0 {
            self.journal.push_bulk(
                Change::Sifted(Box::new(mem::take(&mut self.removed))),
                count,
            );
        }
    }
}
