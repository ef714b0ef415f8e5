//! The iterators that edits give.

use crate::rollback::Scope;

/// The iterator `I`, except that each element is logged in an `L` as it is yielded. Those that `nth`
/// passes over cost nothing.
pub struct IterMut<'a, I: Iterator, L, R> {
    pub(in crate::rollback) inner: I,
    pub(in crate::rollback) log: &'a mut L,
    pub(in crate::rollback) scope: Scope<'a>,
    pub(in crate::rollback) save: Save<L, I::Item, R>,
}

/// Not a closure, so that `IntoIterator` can name the iterator's type.
pub type Save<L, Item, R> = fn(&mut L, Item, Scope<'_>) -> R;

impl<I: Iterator, L, R> IterMut<'_, I, L, R> {
    #[inline]
    fn step(&mut self, step: impl FnOnce(&mut I) -> Option<I::Item>) -> Option<R> {
        Some((self.save)(self.log, step(&mut self.inner)?, self.scope))
    }
}

impl<I: Iterator, L, R> Iterator for IterMut<'_, I, L, R> {
    type Item = R;

    #[inline]
    fn next(&mut self) -> Option<R> {
        self.step(I::next)
    }

    fn nth(&mut self, n: usize) -> Option<R> {
        self.step(|inner| inner.nth(n))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.inner.size_hint()
    }
}

impl<I: DoubleEndedIterator, L, R> DoubleEndedIterator for IterMut<'_, I, L, R> {
    fn next_back(&mut self) -> Option<R> {
        self.step(I::next_back)
    }

    fn nth_back(&mut self, n: usize) -> Option<R> {
        self.step(|inner| inner.nth_back(n))
    }
}

impl<I: ExactSizeIterator, L, R> ExactSizeIterator for IterMut<'_, I, L, R> {}

debug_by_name!(impl[I: Iterator, L, R] IterMut<'_, I, L, R>);

/// Lends what a `drain` has already removed. Unlike a bare `impl Iterator`, it may go unused.
pub struct Drained<I>(pub(in crate::rollback) I);

impl<I: Iterator> Iterator for Drained<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<I: DoubleEndedIterator> DoubleEndedIterator for Drained<I> {
    fn next_back(&mut self) -> Option<I::Item> {
        self.0.next_back()
    }
}

impl<I: ExactSizeIterator> ExactSizeIterator for Drained<I> {}

debug_by_name!(impl[I] Drained<I>);
