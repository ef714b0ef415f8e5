//! Mutable iteration that logs only what it yields.

/// The iterator `I`, except that `F` logs each element as it is yielded. Those that `nth` passes
/// over cost nothing.
pub struct IterMut<I, F> {
    inner: I,
    log: F,
}

impl<I: Iterator, F: FnMut(I::Item) -> R, R> IterMut<I, F> {
    pub(in crate::rollback) fn new(inner: I, log: F) -> Self {
        Self { inner, log }
    }
}

impl<I: Iterator, F: FnMut(I::Item) -> R, R> Iterator for IterMut<I, F> {
    type Item = R;

    fn next(&mut self) -> Option<R> {
        self.inner.next().map(&mut self.log)
    }

    fn nth(&mut self, n: usize) -> Option<R> {
        self.inner.nth(n).map(&mut self.log)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.inner.size_hint()
    }
}

impl<I: DoubleEndedIterator, F: FnMut(I::Item) -> R, R> DoubleEndedIterator for IterMut<I, F> {
    fn next_back(&mut self) -> Option<R> {
        self.inner.next_back().map(&mut self.log)
    }

    fn nth_back(&mut self, n: usize) -> Option<R> {
        self.inner.nth_back(n).map(&mut self.log)
    }
}

impl<I: ExactSizeIterator, F: FnMut(I::Item) -> R, R> ExactSizeIterator for IterMut<I, F> {}

impl<I, F> std::fmt::Debug for IterMut<I, F> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("IterMut").finish_non_exhaustive()
    }
}
