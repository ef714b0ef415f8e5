//! Which element of a sequence has which record, as the elements move.

use std::ops::Range;

use smallvec::SmallVec;

use super::Table;

/// What a change does to the positions of a sequence's elements.
#[derive(Clone)]
pub enum Move {
    /// New elements are at these indexes, and the later ones have made way.
    Open(Range<usize>),
    /// These elements have left, and the later ones have moved up.
    Close(Range<usize>),
    /// This element has given its place to another.
    Replace(usize),
    /// This element was logged as a copy, and then given out as `&mut`.
    Copy(usize),
    Swap(usize, usize),
}

impl Move {
    pub fn reversed(self) -> Self {
        match self {
            Self::Open(range) => Self::Close(range),
            Self::Close(range) => Self::Open(range),
            same => same,
        }
    }
}

/// A sparse map from indexes to records, which can open and close gaps.
#[derive(Default)]
pub struct Positions {
    /// By index plus `offset`, which may wrap, so that a change at the front moves no entry.
    table: Table<usize>,
    offset: usize,
    /// No index from here on has a record.
    end: usize,
}

impl Positions {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.table.is_empty()
    }

    /// As for [`Table::entry_hashed`].
    #[inline]
    pub fn entry(&mut self, index: usize) -> &mut usize {
        self.end = self.end.max(index + 1);
        self.table.entry_hashed(index.wrapping_add(self.offset))
    }

    #[inline(never)]
    pub fn has(&mut self, index: usize) -> bool {
        (self.table.get_hashed(&index.wrapping_add(self.offset))).is_some()
    }

    /// Each index with its record.
    pub fn iter(&self) -> impl Iterator<Item = (usize, usize)> {
        (self.table.iter()).map(|(key, record)| (key.wrapping_sub(self.offset), record))
    }

    /// Moves the records as the elements were moved. `depart` gets the index and the record of each
    /// element that has left. It costs no more than the move itself.
    pub fn follow(&mut self, step: Move, depart: &mut dyn FnMut(usize, usize)) {
        let mut depart_all = |positions: &mut Self, range| {
            (positions.take(range).into_iter()).for_each(|(index, record)| depart(index, record));
        };
        match step {
            Move::Open(range) => self.shift(range.start, range.end),
            Move::Close(range) => {
                depart_all(self, range.clone());
                self.shift(range.end, range.start);
            }
            Move::Replace(index) | Move::Copy(index) => depart_all(self, index..index + 1),
            Move::Swap(a, b) => {
                let records = [(b, self.remove(a)), (a, self.remove(b))];
                for (index, record) in records {
                    record.inspect(|&record| *self.entry(index) = record);
                }
            }
        }
    }

    pub fn remove(&mut self, index: usize) -> Option<usize> {
        self.table.remove(index.wrapping_add(self.offset))
    }

    /// Removes the records in `range`, and gives each with its index.
    pub fn take(&mut self, range: Range<usize>) -> SmallVec<[(usize, usize); 4]> {
        let range = range.start..range.end.min(self.end);
        let mut taken = SmallVec::new();
        if range.len() <= self.table.capacity() {
            taken.extend(range.filter_map(|index| Some((index, self.remove(index)?))));
        } else {
            taken.extend(self.iter().filter(|(index, _)| range.contains(index)));
            taken.iter().for_each(|&(index, _)| _ = self.remove(index));
        }
        taken
    }

    /// Moves every record from the index `from` on, so that the first would be at `to`. It is done by
    /// moving the shorter side: the records before them can stay put while `offset` moves instead.
    fn shift(&mut self, from: usize, to: usize) {
        let Some(after @ 1..) = self.end.checked_sub(from) else {
            return;
        };
        let (before, by) = (from.min(to), to.wrapping_sub(from));
        let (moved, by) = if before < after {
            let moved = self.take(0..before);
            self.offset = self.offset.wrapping_sub(by);
            (moved, 0)
        } else {
            (self.take(from..self.end), by)
        };
        self.end = to + after;
        for (index, record) in moved {
            *self.entry(index.wrapping_add(by)) = record;
        }
    }
}
