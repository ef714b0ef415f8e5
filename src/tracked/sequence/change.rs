//! What can happen to a sequence, how that is taken back, and where it moves the elements.

use std::collections::VecDeque;
use std::mem;
use std::ops::Range;

use smallvec::SmallVec;

use crate::rollback::Verdict;
use crate::tracked::collection::{
    Collection, Effect, Elements, HasElements, Record, SavedByClone, Undo, Visit,
};
use crate::tracked::saved_keys::HashedKeys;

pub enum Change<T> {
    /// Elements were added at the back, when it had this length.
    Grew(usize),
    Inserted(usize),
    /// The last element was removed, from this index.
    Popped(usize, T),
    Removed(usize, T),
    Overwritten(usize, T),
    Swapped(usize, usize),
    RotatedLeft(usize),
    Spliced(Box<Splice<T>>),
    /// These elements were removed, in one pass. Each has the index that it had before that.
    #[expect(clippy::box_collection, reason = "it keeps every record small")]
    Sifted(Box<Vec<(usize, T)>>),
}

/// All but the first `head` and the last `tail` elements were replaced. It does not say by how many, so it is
/// recorded before the change, and holds however far that gets.
pub struct Splice<T> {
    pub(super) head: usize,
    pub(super) tail: usize,
    pub(super) old: Vec<T>,
}

impl<T> Change<T> {
    /// The indexes of the elements that it removed, and of those that it added, if it is that kind of change.
    /// `len` is the length after it, here and below.
    fn ranges(&self, len: usize) -> Option<(Range<usize>, Range<usize>)> {
        let (at, removed, added) = match *self {
            Self::Grew(at) => (at, 0, len.saturating_sub(at)),
            Self::Inserted(at) => (at, 0, 1),
            Self::Popped(at, _) | Self::Removed(at, _) => (at, 1, 0),
            Self::Spliced(ref splice) => (
                splice.head,
                splice.old.len(),
                len.saturating_sub(splice.head + splice.tail),
            ),
            _ => return None,
        };
        Some((at..at + removed, at..at + added))
    }

    fn len_before(&self, len: usize) -> usize {
        match (self, self.ranges(len)) {
            (Self::Sifted(removed), _) => len + removed.len(),
            (_, Some((removed, added))) => (len + removed.len()).saturating_sub(added.len()),
            _ => len,
        }
    }

    /// Where it moved the element at `index`, unless it removed that.
    fn forward(&self, index: usize, len: usize) -> Option<usize> {
        match *self {
            Self::Swapped(a, b) => Some(swapped(index, a, b)),
            Self::RotatedLeft(by) => (index + len - by).checked_rem(len),
            Self::Sifted(ref removed) => {
                Some(index - removed.binary_search_by_key(&index, |&(at, _)| at).err()?)
            }
            _ => self.ranges(len).map_or(Some(index), |(removed, added)| {
                shifted(index, removed, added)
            }),
        }
    }

    /// Where the element at `index` was before it, unless it added that.
    fn backward(&self, index: usize, len: usize) -> Option<usize> {
        match *self {
            Self::Swapped(a, b) => Some(swapped(index, a, b)),
            Self::RotatedLeft(by) => (index + by).checked_rem(len),
            Self::Sifted(ref removed) => Some(
                removed
                    .iter()
                    .fold(index, |index, &(at, _)| index + usize::from(at <= index)),
            ),
            _ => self.ranges(len).map_or(Some(index), |(removed, added)| {
                shifted(index, added, removed)
            }),
        }
    }
}

fn swapped(index: usize, a: usize, b: usize) -> usize {
    match index {
        _ if index == a => b,
        _ if index == b => a,
        _ => index,
    }
}

/// Where the element at `index` is once `old` has been replaced by `new`, which starts at the same place.
fn shifted(index: usize, old: Range<usize>, new: Range<usize>) -> Option<usize> {
    if index < old.start {
        return Some(index);
    }
    Some(index.checked_sub(old.end)? + new.end)
}

/// Calls `f` with the number of each record that opened or inserted an element, and with where that element is
/// now, if anywhere. It gives up with `None` once that has cost more than a visit to every element would.
fn follow<C, T, O>(
    records: &[Record<C, O>],
    mut len: usize,
    f: &mut dyn FnMut(usize, Option<usize>) -> Verdict,
) -> Option<Verdict>
where
    C: Collection<Key = usize, Change = Change<T>>,
{
    let (mut later_moves, mut budget) = (SmallVec::<[(&Change<T>, usize); 4]>::new(), len + 4096);
    for (nth, record) in records.iter().enumerate().rev() {
        let indexes = match record {
            Record::Opened(index, _) => *index..index + 1,
            Record::Changed(change) => change.ranges(len).unwrap_or_default().1,
            Record::Whole(_) => return None,
        };
        for index in indexes {
            budget = budget.checked_sub(later_moves.len())?;
            let now = later_moves
                .iter()
                .rev()
                .try_fold(index, |index, (change, len)| change.forward(index, *len));
            if let Err(violation) = f(nth, now) {
                return Some(Err(violation));
            }
        }
        if let Record::Changed(change) = record {
            if !matches!(change, Change::Grew(_)) {
                later_moves.push((change, len));
            }
            len = change.len_before(len);
        }
    }
    Some(Ok(()))
}

/// What differs between the two sequences.
pub trait Sequence<T>: Collection<Key = usize, Element = T, Change = Change<T>> {
    /// Inserts `elements` at `index`.
    fn paste(&mut self, index: usize, elements: Vec<T>);
    fn turn_right(&mut self, by: usize);
}

impl<T> Sequence<T> for Vec<T> {
    fn paste(&mut self, index: usize, mut elements: Self) {
        elements.extend(self.drain(index..));
        self.append(&mut elements);
    }

    fn turn_right(&mut self, _: usize) {
        unreachable!("a `Vec` is rotated through `DerefMut`");
    }
}

impl<T> Sequence<T> for VecDeque<T> {
    /// It moves only the shorter side.
    fn paste(&mut self, index: usize, elements: Vec<T>) {
        let tail = self.len() - index;
        self.rotate_left(index);
        self.extend(elements);
        self.rotate_left(tail);
    }

    fn turn_right(&mut self, by: usize) {
        self.rotate_right(by);
    }
}

macro_rules! sequences {
    ($($sequence:ident),*) => {$(
        impl<T> Collection for $sequence<T> {
            type Key = usize;
            type Element = T;
            type Change = Change<T>;
            type Keys = HashedKeys<usize>;

            #[inline]
            fn count(&self) -> usize {
                self.len()
            }

            #[inline]
            fn overwritten(index: usize, old: T) -> Change<T> {
                Change::Overwritten(index, old)
            }
        }

        impl<T: SavedByClone> Undo for $sequence<T> {
            fn emptied(&self) -> Self {
                Self::new()
            }

            fn undo(&mut self, change: Change<T>, discard: &mut impl FnMut(Change<T>)) -> bool {
                let len = self.len();
                if let Some((_, added)) = change.ranges(len) {
                    let tail = if let Change::Spliced(splice) = &change { splice.tail } else { 0 };
                    if added.end + tail > len {
                        return false;
                    }
                    for element in self.drain(added) {
                        discard(Change::Popped(0, element));
                    }
                }
                match change {
                    Change::Grew(_) | Change::Inserted(_) => {}
                    Change::Popped(index, old) | Change::Removed(index, old) => self.insert(index, old),
                    Change::Overwritten(index, old) => discard(Change::Popped(0, mem::replace(&mut self[index], old))),
                    Change::Swapped(a, b) => self.swap(a, b),
                    Change::RotatedLeft(by) => self.turn_right(by),
                    Change::Spliced(splice) => self.paste(splice.head, splice.old),
                    Change::Sifted(removed) => {
                        let mut kept = mem::take(self).into_iter();
                        for (index, old) in *removed {
                            while self.len() < index && let Some(element) = kept.next() {
                                self.insert(self.len(), element);
                            }
                            self.insert(self.len(), old);
                        }
                        kept.for_each(|element| self.insert(self.len(), element));
                    }
                }
                true
            }

            fn effect(change: &Change<T>) -> Effect<'_, usize> {
                match change {
                    Change::Grew(_) => Effect::Nothing,
                    Change::Overwritten(index, _) => Effect::Saves(index),
                    Change::Popped(index, _) => Effect::Replaces(index),
                    _ => Effect::Moves,
                }
            }
        }

        impl<T> HasElements for $sequence<T> {}

        impl<T: SavedByClone> Elements for $sequence<T> {
            fn element(&self, &index: &usize) -> Option<&T> {
                self.get(index)
            }

            fn element_mut(&mut self, &index: &usize) -> Option<&mut T> {
                self.get_mut(index)
            }

            fn elements(&self) -> impl Iterator<Item = &T> {
                self.iter()
            }

            fn for_each_mut(&mut self, f: &mut dyn FnMut(&usize, &mut T)) {
                for (index, element) in self.iter_mut().enumerate() {
                    f(&index, element);
                }
            }

            fn follow_back(&self, change: &Change<T>, index: &mut usize) -> bool {
                change.backward(*index, self.len()).map(|before| *index = before).is_some()
            }

            fn each_written<O>(&self, records: &[Record<Self, O>], f: Visit<'_, usize, O>) -> Option<Verdict> {
                follow(records, self.len(), &mut |nth, index| match (index, &records[nth]) {
                    (None, _) => Ok(()),
                    (Some(index), Record::Opened(_, opening)) => f(&index, Some(opening)),
                    (Some(index), _) => f(&index, None),
                })
            }

            #[inline(never)]
            fn update_keys<O>(&self, records: &mut [Record<Self, O>]) -> bool {
                let mut moved = SmallVec::<[(usize, usize); 8]>::new();
                let followed = follow(records, self.len(), &mut |nth, now| {
                    if matches!(records[nth], Record::Opened(index, _) if now != Some(index)) {
                        moved.push((nth, now.unwrap_or(usize::MAX)));
                    }
                    Ok(())
                });
                for (nth, now) in moved {
                    if let Record::Opened(index, _) = &mut records[nth] {
                        *index = now;
                    }
                }
                followed.is_some()
            }
        }
    )*};
}
sequences!(Vec, VecDeque);
