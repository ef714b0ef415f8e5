//! The indexes of a tracked `Vec`.

use std::ops::{self, Bound, Range};

use super::writes::span;

/// A `usize` or a range. Unlike `SliceIndex`, it can say which elements it names before they are given out.
pub trait Position {
    /// `None` if it is out of range.
    fn within(&self, len: usize) -> Option<Range<usize>>;
}

impl Position for usize {
    #[inline]
    fn within(&self, len: usize) -> Option<Range<usize>> {
        (*self < len).then(|| *self..self + 1)
    }
}

macro_rules! ranges {
    ($($range:ty),*) => {$(
        impl Position for $range {
            #[inline]
            fn within(&self, len: usize) -> Option<Range<usize>> {
                span(self, len)
            }
        }
    )*};
}
ranges! {
    Range<usize>, ops::RangeFrom<usize>, ops::RangeTo<usize>, ops::RangeFull, ops::RangeInclusive<usize>,
    ops::RangeToInclusive<usize>, core::range::RangeInclusive<usize>, (Bound<usize>, Bound<usize>)
}

/// An index of `get_disjoint_mut`. std's trait for those cannot be named.
pub trait Disjoint<T>: Position + std::slice::SliceIndex<[T]> + Sized {
    fn get_all<const N: usize>(
        slice: &mut [T],
        indexes: [Self; N],
    ) -> DisjointResult<'_, Self::Output, N>;
}

pub type DisjointResult<'a, T, const N: usize> =
    Result<[&'a mut T; N], std::slice::GetDisjointMutError>;

macro_rules! disjoint {
    ($($index:ty),*) => {$(
        impl<T> Disjoint<T> for $index {
            fn get_all<const N: usize>(slice: &mut [T], indexes: [Self; N]) -> DisjointResult<'_, Self::Output, N> {
                slice.get_disjoint_mut(indexes)
            }
        }
    )*};
}
disjoint!(
    usize,
    Range<usize>,
    ops::RangeInclusive<usize>,
    core::range::RangeInclusive<usize>
);
