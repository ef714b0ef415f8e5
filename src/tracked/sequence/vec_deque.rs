//! The methods of a tracked `VecDeque`.

use std::collections::VecDeque;
use std::collections::vec_deque::Drain;
use std::io;
use std::ops::{IndexMut, RangeBounds};

use super::change::Change;
use super::common::sequence_methods;
use super::writes::span;
use crate::tracked::collection::Mode;
use crate::tracked::{IterMut, Tracked};

sequence_methods!(VecDeque, Drain<'_, T>, VecDeque::range_mut);

impl<T, M: Mode<VecDeque<T>>> Tracked<VecDeque<T>, M> {
    /// Adds an element at the back, and saves the length.
    #[inline]
    pub fn push_back(&mut self, element: T) {
        self.for_growth().push_back(element);
    }

    /// Adds an element at the front, and saves that index.
    #[inline]
    pub fn push_front(&mut self, element: T) {
        let (deque, journal) = self.for_change();
        deque.push_front(element);
        if let Some(journal) = journal {
            journal.push(Change::Inserted(0));
        }
    }

    /// Like [`push_back`](Self::push_back), followed by `back_mut`.
    #[must_use = "`push_back` saves less"]
    pub fn push_back_mut(&mut self, element: T) -> &mut T {
        let index = self.len();
        self.push_back(element);
        &mut self[index]
    }

    /// Like [`push_front`](Self::push_front), followed by `front_mut`.
    #[must_use = "`push_front` saves less"]
    pub fn push_front_mut(&mut self, element: T) -> &mut T {
        self.push_front(element);
        &mut self[0]
    }

    /// Removes the first element, and saves a clone of it.
    #[inline]
    pub fn pop_front(&mut self) -> Option<T> {
        self.for_removal(0).pop_front()
    }

    /// Removes the last element, and saves a clone of it.
    #[inline]
    pub fn pop_back(&mut self) -> Option<T> {
        self.for_removal(self.len().checked_sub(1)?).pop_back()
    }

    /// Removes the first element if `wanted` accepts it.
    pub fn pop_front_if(&mut self, wanted: impl FnOnce(&mut T) -> bool) -> Option<T> {
        wanted(self.front_mut()?).then(|| self.pop_front())?
    }

    /// Removes the last element if `wanted` accepts it.
    pub fn pop_back_if(&mut self, wanted: impl FnOnce(&mut T) -> bool) -> Option<T> {
        wanted(self.back_mut()?).then(|| self.pop_back())?
    }

    /// Removes the element at `index`, and saves a clone of it.
    pub fn remove(&mut self, index: usize) -> Option<T> {
        self.for_removal(index).remove(index)
    }

    /// Like [`remove`](Self::remove), and the first element takes its place.
    pub fn swap_remove_front(&mut self, index: usize) -> Option<T> {
        self.for_swap_remove(index, 0).swap_remove_front(index)
    }

    /// Like [`remove`](Self::remove), and the last element takes its place.
    pub fn swap_remove_back(&mut self, index: usize) -> Option<T> {
        self.for_swap_remove(index, self.len().checked_sub(1)?)
            .swap_remove_back(index)
    }

    fn for_swap_remove(&mut self, index: usize, other: usize) -> &mut VecDeque<T> {
        let (deque, journal) = self.for_change();
        if let Some((journal, element)) = journal.zip(deque.get_mut(index)) {
            journal.swap_remove(index, other, element);
        }
        deque
    }

    /// Gives `&mut` to an element, and saves it. `deque[index] = ..` does the same.
    #[inline]
    pub fn get_mut(&mut self, index: usize) -> Option<&mut T> {
        self.lend(index)
    }

    /// Like [`get_mut`](Self::get_mut), for the first element.
    #[inline]
    pub fn front_mut(&mut self) -> Option<&mut T> {
        self.lend(0)
    }

    /// Like [`get_mut`](Self::get_mut), for the last element.
    #[inline]
    pub fn back_mut(&mut self) -> Option<&mut T> {
        self.lend(self.len().checked_sub(1)?)
    }

    /// Like [`iter_mut`](Self::iter_mut), for a range.
    #[track_caller]
    pub fn range_mut<R: RangeBounds<usize>>(&mut self, range: R) -> IterMut<'_, VecDeque<T>, M> {
        let (len, wanted) = (self.len(), span(&range, self.len()).unwrap_or_default());
        // It panics if the range is invalid.
        _ = self.range(range);
        let mut all = self.iter_mut();
        wanted
            .start
            .checked_sub(1)
            .map(|before| all.inner.nth(before));
        (len - wanted.end)
            .checked_sub(1)
            .map(|after| all.inner.nth_back(after));
        all
    }

    /// Moves the first `count` elements to the back, and saves that number.
    #[track_caller]
    pub fn rotate_left(&mut self, count: usize) {
        let (deque, journal) = self.for_change();
        deque.rotate_left(count);
        if let Some(journal) = journal {
            journal.push(Change::RotatedLeft(count));
        }
    }

    /// Moves the last `count` elements to the front, and saves that number.
    #[track_caller]
    pub fn rotate_right(&mut self, count: usize) {
        let (deque, journal) = self.for_change();
        deque.rotate_right(count);
        if let Some(journal) = journal {
            journal.push(Change::RotatedLeft(deque.len() - count));
        }
    }
}

impl<T, M: Mode<VecDeque<T>>> IndexMut<usize> for Tracked<VecDeque<T>, M> {
    #[inline]
    #[track_caller]
    fn index_mut(&mut self, index: usize) -> &mut T {
        self.lend(index).expect("Out of bounds access")
    }
}

impl io::Read for Tracked<VecDeque<u8>> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.as_slices().0.read(buffer)?;
        self.drain(..count);
        Ok(count)
    }
}

impl io::BufRead for Tracked<VecDeque<u8>> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(self.as_slices().0)
    }

    fn consume(&mut self, count: usize) {
        self.drain(..count);
    }
}
