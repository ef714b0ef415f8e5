//! What a `Vec` and a `VecDeque` have in common. None of it calls user code.

use std::collections::{VecDeque, vec_deque};
use std::ops::{IndexMut, RangeBounds};
use std::slice;

/// `Vec<T>` or `VecDeque<T>`. Indexes out of range panic as in std, before any change.
pub trait Sequence<T>: Extend<T> + IndexMut<usize, Output = T> {
    type IterMut<'a>: DoubleEndedIterator<Item = &'a mut T> + ExactSizeIterator
    where
        Self: 'a,
        T: 'a;

    fn len(&self) -> usize;
    fn reserve(&mut self, more: usize);
    fn swap(&mut self, a: usize, b: usize);
    fn push(&mut self, value: T);
    fn insert(&mut self, index: usize, value: T);
    fn take(&mut self, index: usize) -> T;
    fn drain(&mut self, range: impl RangeBounds<usize>) -> impl Iterator<Item = T>;
    /// The reverse of `drain`, at the same cost.
    fn refill(&mut self, start: usize, values: impl DoubleEndedIterator<Item = T>);
    fn iter_mut(&mut self) -> Self::IterMut<'_>;
}

impl<T> Sequence<T> for Vec<T> {
    type IterMut<'a>
        = slice::IterMut<'a, T>
    where
        T: 'a;

    #[inline]
    fn len(&self) -> usize {
        self.len()
    }

    fn reserve(&mut self, more: usize) {
        self.reserve(more);
    }

    fn swap(&mut self, a: usize, b: usize) {
        self.as_mut_slice().swap(a, b);
    }

    fn push(&mut self, value: T) {
        self.push(value);
    }

    fn insert(&mut self, index: usize, value: T) {
        self.insert(index, value);
    }

    fn take(&mut self, index: usize) -> T {
        self.remove(index)
    }

    fn drain(&mut self, range: impl RangeBounds<usize>) -> impl Iterator<Item = T> {
        self.drain(range)
    }

    fn refill(&mut self, start: usize, values: impl DoubleEndedIterator<Item = T>) {
        self.splice(start..start, values);
    }

    fn iter_mut(&mut self) -> Self::IterMut<'_> {
        self.as_mut_slice().iter_mut()
    }
}

impl<T> Sequence<T> for VecDeque<T> {
    type IterMut<'a>
        = vec_deque::IterMut<'a, T>
    where
        T: 'a;

    #[inline]
    fn len(&self) -> usize {
        self.len()
    }

    fn reserve(&mut self, more: usize) {
        self.reserve(more);
    }

    fn swap(&mut self, a: usize, b: usize) {
        self.swap(a, b);
    }

    fn push(&mut self, value: T) {
        self.push_back(value);
    }

    fn insert(&mut self, index: usize, value: T) {
        self.insert(index, value);
    }

    fn take(&mut self, index: usize) -> T {
        self.remove(index).expect("the index is in range")
    }

    fn drain(&mut self, range: impl RangeBounds<usize>) -> impl Iterator<Item = T> {
        self.drain(range)
    }

    fn refill(&mut self, start: usize, values: impl DoubleEndedIterator<Item = T>) {
        self.rotate_left(start);
        values.rev().for_each(|value| self.push_front(value));
        self.rotate_right(start);
    }

    fn iter_mut(&mut self) -> Self::IterMut<'_> {
        self.iter_mut()
    }
}
