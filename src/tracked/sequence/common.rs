//! The methods that a `Vec` and a `VecDeque` share.

/// `$range_mut` gives an iterator over a range of `$sequence`.
macro_rules! sequence_methods {
    ($sequence:ident, $drain:ty, $range_mut:expr) => {
        const _: () = {
            use std::io;
            use std::ops::RangeBounds;
            use std::panic::resume_unwind;

            use super::change::Change;
            use super::writes::{Sifter, span};
            use crate::report::attempt;
            use crate::tracked::collection::Mode;
            use crate::tracked::iterators::Saver;
            use crate::tracked::traits::capacity_methods;
            use crate::tracked::{IterMut, Tracked};

            impl<T, M: Mode<$sequence<T>>> Tracked<$sequence<T>, M> {
                /// The sequence, ready for elements to be added at its back.
                #[inline]
                pub(super) fn for_growth(&mut self) -> &mut $sequence<T> {
                    let (sequence, journal) = self.for_change();
                    if let Some(journal) = journal {
                        journal.grow(sequence.len());
                    }
                    sequence
                }

                /// The sequence, ready for the removal of the element at `index`, if there is one.
                #[inline]
                pub(super) fn for_removal(&mut self, index: usize) -> &mut $sequence<T> {
                    let (sequence, journal) = self.for_change();
                    let is_last = index.wrapping_add(1) == sequence.len();
                    if let Some(journal) = journal
                        && let Some(element) = sequence.get_mut(index)
                    {
                        journal.remove(index, element, is_last);
                    }
                    sequence
                }

                /// The sequence, ready for `range` to be removed or replaced, if that is valid.
                pub(super) fn for_splice(
                    &mut self,
                    range: &impl RangeBounds<usize>,
                ) -> &mut $sequence<T> {
                    let (sequence, journal) = self.for_change();
                    let len = sequence.len();
                    if let Some(journal) = journal
                        && let Some(range) = span(range, len)
                    {
                        journal.splice_clones(range.start, len, $range_mut(sequence, range));
                    }
                    sequence
                }

                #[inline]
                pub(super) fn lend(&mut self, index: usize) -> Option<&mut T> {
                    let (sequence, journal) = self.for_lending();
                    let element = sequence.get_mut(index)?;
                    if let Some(journal) = journal {
                        journal.lend_at(index, element);
                    }
                    Some(element)
                }

                /// Inserts an element at `index`, and saves that index.
                #[track_caller]
                pub fn insert(&mut self, index: usize, element: T) {
                    let (sequence, journal) = self.for_change();
                    sequence.insert(index, element);
                    if let Some(journal) = journal {
                        journal.push(Change::Inserted(index));
                    }
                }

                /// Like [`insert`](Self::insert), followed by `get_mut`.
                #[must_use = "`insert` saves less"]
                #[track_caller]
                pub fn insert_mut(&mut self, index: usize, element: T) -> &mut T {
                    self.insert(index, element);
                    &mut self[index]
                }

                /// Swaps two elements, and saves their indexes.
                #[inline]
                #[track_caller]
                pub fn swap(&mut self, a: usize, b: usize) {
                    let (sequence, journal) = self.for_change();
                    sequence.swap(a, b);
                    if let Some(journal) = journal.filter(|_| a != b) {
                        journal.push(Change::Swapped(a, b));
                    }
                }

                /// Iterates with `&mut`, and saves each element as it is yielded.
                pub fn iter_mut(&mut self) -> IterMut<'_, $sequence<T>, M> {
                    let (sequence, journal) = self.for_lending();
                    IterMut {
                        inner: sequence.iter_mut().enumerate(),
                        saver: journal.map(Saver::new),
                    }
                }

                /// Keeps the first `len` elements. The others are saved, with no clone.
                pub fn truncate(&mut self, len: usize) {
                    match self.for_change() {
                        (sequence, Some(journal)) if len < sequence.len() => {
                            journal.splice(len, sequence.len(), sequence.drain(len..).collect());
                        }
                        (sequence, _) => sequence.truncate(len),
                    }
                }

                /// Removes every element. They are saved, with no clone.
                pub fn clear(&mut self) {
                    self.truncate(0);
                }

                /// Removes a range, and saves a clone of each element in it.
                #[track_caller]
                pub fn drain<R: RangeBounds<usize>>(&mut self, range: R) -> $drain {
                    self.for_splice(&range).drain(range)
                }

                /// Removes the elements from `at` on, and saves a clone of each.
                #[must_use = "`truncate` removes them and clones nothing"]
                #[track_caller]
                pub fn split_off(&mut self, at: usize) -> $sequence<T> {
                    self.for_splice(&(at..)).split_off(at)
                }

                /// Moves the elements of `other` to the back, and saves the length. A tracked `other` is cloned.
                pub fn append(&mut self, other: &mut $sequence<T>) {
                    self.for_growth().append(other);
                }

                /// Truncates to `len`, or pads with clones of `value`.
                pub fn resize(&mut self, len: usize, value: T)
                where
                    T: Clone,
                {
                    self.truncate(len);
                    self.for_growth().resize(len, value);
                }

                /// Truncates to `len`, or pads with what `make` returns.
                pub fn resize_with<F: FnMut() -> T>(&mut self, len: usize, make: F) {
                    self.truncate(len);
                    self.for_growth().resize_with(len, make);
                }

                /// Keeps the elements that `keep` accepts. The others are saved, with no clone.
                pub fn retain<F: FnMut(&T) -> bool>(&mut self, mut keep: F) {
                    self.sift(false, |element| keep(element));
                }

                /// Like [`retain`](Self::retain). `keep` may write, so each element is saved as by `get_mut`.
                pub fn retain_mut<F: FnMut(&mut T) -> bool>(&mut self, keep: F) {
                    self.sift(true, keep);
                }

                fn sift(&mut self, lends: bool, mut keep: impl FnMut(&mut T) -> bool) {
                    let (sequence, journal) = if lends {
                        self.for_lending()
                    } else {
                        self.for_change()
                    };
                    let Some(journal) = journal else {
                        return sequence.retain_mut(keep);
                    };
                    let mut rejected = Vec::new();
                    let decided = attempt(|| {
                        for (index, element) in sequence.iter_mut().enumerate() {
                            if lends {
                                journal.lend_at(index, element);
                            }
                            if !keep(element) {
                                rejected.push(index);
                            }
                        }
                    });
                    // As in std, what was rejected before a panic is removed.
                    if let Some(&first) = rejected.first() {
                        let mut sifter = Sifter {
                            journal,
                            removed: Vec::with_capacity(rejected.len()),
                        };
                        for (index, element) in
                            (first..).zip(Vec::from_iter(sequence.drain(first..)))
                        {
                            if rejected.get(sifter.removed.len()) == Some(&index) {
                                sifter.removed.push((index, element));
                            } else {
                                sequence.insert(sequence.len(), element);
                            }
                        }
                    }
                    decided.unwrap_or_else(|payload| resume_unwind(payload));
                }

                capacity_methods!();
            }

            /// Saves only the length.
            impl<T, A, M: Mode<$sequence<T>>> Extend<A> for Tracked<$sequence<T>, M>
            where
                $sequence<T>: Extend<A>,
            {
                fn extend<I: IntoIterator<Item = A>>(&mut self, elements: I) {
                    self.for_growth().extend(elements);
                }
            }

            impl io::Write for Tracked<$sequence<u8>> {
                fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
                    self.for_growth().write(bytes)
                }

                fn write_vectored(&mut self, buffers: &[io::IoSlice<'_>]) -> io::Result<usize> {
                    self.for_growth().write_vectored(buffers)
                }

                fn flush(&mut self) -> io::Result<()> {
                    Ok(())
                }
            }
        };
    };
}
pub(super) use sequence_methods;
