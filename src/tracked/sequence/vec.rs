//! The methods of a tracked `Vec`, and those of its slice.

use std::mem::MaybeUninit;
use std::ops::{IndexMut, Range, RangeBounds};
use std::slice::SliceIndex;
use std::vec::{Drain, Splice};

use super::common::sequence_methods;
use super::index::{Disjoint, DisjointResult, Position};
use super::writes::{Sifter, span};
use crate::tracked::collection::Mode;
use crate::tracked::journal::Journal;
use crate::tracked::traits::{consuming, unrecorded};
use crate::tracked::{ExtractIf, Tracked};

fn range_mut<T>(vec: &mut [T], range: Range<usize>) -> impl Iterator<Item = &mut T> {
    vec[range].iter_mut()
}

sequence_methods!(Vec, Drain<'_, T>, range_mut);

impl<T, M: Mode<Vec<T>>> Tracked<Vec<T>, M> {
    /// The `Vec`, ready for a `&mut` to the elements in `range`.
    #[inline]
    fn for_range(&mut self, range: impl FnOnce(usize) -> Option<Range<usize>>) -> &mut Vec<T> {
        let (vec, journal) = self.for_lending();
        if let Some(journal) = journal
            && let Some(range) = range(vec.len())
        {
            match range.len() {
                1 => journal.lend_at(range.start, &mut vec[range.start]),
                _ => lend_many(journal, vec, range),
            }
        }
        vec
    }

    /// Adds an element at the back, and saves the length.
    #[inline]
    pub fn push(&mut self, element: T) {
        self.for_growth().push(element);
    }

    /// Like [`push`](Self::push), followed by `last_mut`.
    #[must_use = "`push` saves less"]
    pub fn push_mut(&mut self, element: T) -> &mut T {
        let index = self.len();
        self.push(element);
        &mut self[index]
    }

    /// Removes the last element, and saves a clone of it.
    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.for_removal(self.len().checked_sub(1)?).pop()
    }

    /// Removes the last element if `wanted` accepts it.
    pub fn pop_if(&mut self, wanted: impl FnOnce(&mut T) -> bool) -> Option<T> {
        wanted(self.last_mut()?).then(|| self.pop())?
    }

    /// Removes the element at `index`, and saves a clone of it.
    #[track_caller]
    pub fn remove(&mut self, index: usize) -> T {
        self.for_removal(index).remove(index)
    }

    /// Like [`remove`](Self::remove), and the last element takes its place.
    #[track_caller]
    pub fn swap_remove(&mut self, index: usize) -> T {
        if index >= self.len() {
            return self.parts().0.swap_remove(index);
        }
        let last = self.len() - 1;
        let (vec, journal) = self.for_change();
        if let Some(journal) = journal {
            journal.swap_remove(index, last, &mut vec[index]);
        }
        vec.swap_remove(index)
    }

    /// Gives `&mut` to an element or a range, and saves each element of that. `vec[index] = ..` does the same.
    #[inline]
    pub fn get_mut<I: SliceIndex<[T]> + Position>(&mut self, index: I) -> Option<&mut I::Output> {
        self.for_range(|len| index.within(len)).get_mut(index)
    }

    /// Like [`get_mut`](Self::get_mut), for several indexes at once.
    ///
    /// # Errors
    ///
    /// If they overlap, or one is out of range.
    pub fn get_disjoint_mut<I: Disjoint<T>, const N: usize>(
        &mut self,
        indexes: [I; N],
    ) -> DisjointResult<'_, I::Output, N> {
        for index in &indexes {
            self.for_range(|len| index.within(len));
        }
        I::get_all(self.parts().0, indexes)
    }

    /// Like [`get_mut`](Self::get_mut), for the first element.
    pub fn first_mut(&mut self) -> Option<&mut T> {
        self.lend(0)
    }

    /// Like [`get_mut`](Self::get_mut), for the last element.
    #[inline]
    pub fn last_mut(&mut self) -> Option<&mut T> {
        self.lend(self.len().checked_sub(1)?)
    }

    /// Like [`get_mut`](Self::get_mut), for the first `N` elements.
    pub fn first_chunk_mut<const N: usize>(&mut self) -> Option<&mut [T; N]> {
        self.get_mut(..N)?.first_chunk_mut()
    }

    /// Like [`get_mut`](Self::get_mut), for the last `N` elements.
    pub fn last_chunk_mut<const N: usize>(&mut self) -> Option<&mut [T; N]> {
        self.get_mut(self.len().checked_sub(N)?..)?.last_chunk_mut()
    }

    /// Copies the elements of `source` to `start`, and saves those that it overwrites.
    #[track_caller]
    pub fn copy_within<R: RangeBounds<usize>>(&mut self, source: R, start: usize)
    where
        T: Copy,
    {
        let target = |len| span(&(start..start.checked_add(span(&source, len)?.len())?), len);
        self.for_range(target).copy_within(source, start);
    }

    /// Adds clones of `elements` at the back, and saves the length.
    pub fn extend_from_slice(&mut self, elements: &[T])
    where
        T: Clone,
    {
        self.for_growth().extend_from_slice(elements);
    }

    /// Adds clones of its own elements at the back, and saves the length.
    #[track_caller]
    pub fn extend_from_within<R: RangeBounds<usize>>(&mut self, source: R)
    where
        T: Clone,
    {
        self.for_growth().extend_from_within(source);
    }

    /// Replaces a range, and saves a clone of each element in it.
    #[track_caller]
    pub fn splice<R: RangeBounds<usize>, I: IntoIterator<Item = T>>(
        &mut self,
        range: R,
        new: I,
    ) -> Splice<'_, I::IntoIter> {
        self.for_splice(&range).splice(range, new)
    }

    /// Removes the elements in `range` that `wanted` accepts, as they are yielded. Each element that it visits is
    /// saved as by [`get_mut`](Self::get_mut), and each that it removes as by [`remove`](Self::remove).
    #[track_caller]
    pub fn extract_if<'a, F, R>(&'a mut self, range: R, mut wanted: F) -> ExtractIf<'a, T>
    where
        F: FnMut(&mut T) -> bool + 'a,
        R: RangeBounds<usize>,
    {
        let (vec, journal) = self.for_lending();
        let mut index = span(&range, vec.len()).unwrap_or_default().start;
        let mut sifter = journal.map(|journal| Sifter {
            journal,
            removed: Vec::new(),
        });
        let range = (range.start_bound().cloned(), range.end_bound().cloned());
        ExtractIf::new(vec.extract_if(range, move |element| {
            let Some(Sifter { journal, removed }) = &mut sifter else {
                return wanted(element);
            };
            journal.lend_at(index, element);
            let is_wanted = wanted(element);
            if is_wanted {
                removed.push((index, journal.clone_element(element)));
            }
            index += 1;
            is_wanted
        }))
    }

    unrecorded! {
        fn spare_capacity_mut() -> &mut [MaybeUninit<T>];
    }

    consuming! {
        fn into_boxed_slice() -> Box<[T]>;
        fn into_raw_parts() -> (*mut T, usize, usize);
    }

    /// As in std, after [`into_inner`](Self::into_inner).
    pub fn leak<'a>(self) -> &'a mut [T] {
        self.into_inner().leak()
    }
}

impl<T, const N: usize> Tracked<Vec<[T; N]>> {
    consuming! {
        fn into_flattened() -> Vec<T>;
    }
}

fn lend_many<T, M: Mode<Vec<T>>>(
    journal: &mut Journal<Vec<T>, M>,
    vec: &mut [T],
    range: Range<usize>,
) {
    let (start, len) = (range.start, vec.len());
    if Journal::<Vec<T>, M>::IS_CHEAP && range.len() > 8 {
        return journal.splice_clones(start, len, range_mut(vec, range));
    }
    for index in range {
        journal.lend_at(index, &mut vec[index]);
    }
}

impl<T, I: SliceIndex<[T]> + Position, M: Mode<Vec<T>>> IndexMut<I> for Tracked<Vec<T>, M> {
    #[inline]
    #[track_caller]
    fn index_mut(&mut self, index: I) -> &mut I::Output {
        &mut self.for_range(|len| index.within(len))[index]
    }
}
