//! Mutable iteration that logs only what it yields.

/// Like `Iterator::map`, except that elements passed over by `nth` never reach `log`.
pub struct Visit<I, F> {
    inner: I,
    log: F,
}

impl<I: Iterator, F: FnMut(I::Item) -> R, R> Visit<I, F> {
    pub(super) fn new(inner: I, log: F) -> Self {
        Self { inner, log }
    }
}

impl<I: Iterator, F: FnMut(I::Item) -> R, R> Iterator for Visit<I, F> {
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

impl<I: DoubleEndedIterator, F: FnMut(I::Item) -> R, R> DoubleEndedIterator for Visit<I, F> {
    fn next_back(&mut self) -> Option<R> {
        self.inner.next_back().map(&mut self.log)
    }

    fn nth_back(&mut self, n: usize) -> Option<R> {
        self.inner.nth_back(n).map(&mut self.log)
    }
}

impl<I: ExactSizeIterator, F: FnMut(I::Item) -> R, R> ExactSizeIterator for Visit<I, F> {}

impl<I, F> std::fmt::Debug for Visit<I, F> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("IterMut").finish_non_exhaustive()
    }
}
