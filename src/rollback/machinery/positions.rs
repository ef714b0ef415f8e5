//! Which element of a sequence has which log, as the elements move.

use std::collections::BTreeMap;
use std::mem;

use super::{ElementLog, ElementLogs};
use crate::rollback::{UndoError, Violation};

/// The element logs of a sequence.
pub struct Positions<T> {
    pub logs: ElementLogs<T>,
    pub slots: Slots,
}

/// A sparse map from indexes to slots, which can open and close gaps.
#[derive(Default)]
pub struct Slots {
    /// By index plus `offset`, so that a change at the front moves no entry.
    map: BTreeMap<i128, usize>,
    offset: i128,
}

impl Slots {
    fn key(&self, index: usize) -> i128 {
        index as i128 + self.offset
    }

    pub fn get(&self, index: usize) -> Option<usize> {
        self.map.get(&self.key(index)).copied()
    }

    fn put(&mut self, index: usize, slot: Option<usize>) -> Option<usize> {
        match slot {
            Some(slot) => self.map.insert(self.key(index), slot),
            None => self.map.remove(&self.key(index)),
        }
    }

    /// Each index with its slot.
    fn each(&self, f: &mut dyn FnMut(usize, usize)) {
        (self.map.iter()).for_each(|(key, &slot)| f((key - self.offset) as usize, slot));
    }

    pub fn swap(&mut self, a: usize, b: usize) {
        let at_a = self.put(a, None);
        let at_b = self.put(b, at_a);
        if a != b {
            self.put(a, at_b);
        }
    }

    /// Forgets the first slot among `count` indexes from `start`, and returns it with its index.
    pub fn take_among(&mut self, start: usize, count: usize) -> Option<(usize, usize)> {
        let start = self.key(start);
        let (&key, &slot) = self.map.range(start..start + count as i128).next()?;
        self.map.remove(&key);
        Some(((key - self.offset) as usize, slot))
    }

    /// Adds `by` to every index from `start` on. Costs the entries on the side that has fewer.
    pub fn shift(&mut self, start: usize, by: i128) {
        let start = self.key(start);
        let (mut below, mut above) = (self.map.range(..start), self.map.range(start..));
        let (moved, by): (Vec<_>, _) = loop {
            if above.next().is_none() {
                break (self.map.extract_if(start.., |_, _| true).collect(), by);
            }
            if below.next().is_none() {
                self.offset -= by;
                break (self.map.extract_if(..start, |_, _| true).collect(), -by);
            }
        };
        (self.map).extend(moved.into_iter().map(|(key, slot)| (key + by, slot)));
    }

    /// Closes the gap of `count` elements that were at `start`.
    pub fn close(&mut self, start: usize, count: usize) {
        self.shift(start + count, -(count as i128));
    }

    #[cfg(feature = "indexmap")]
    pub fn move_to(&mut self, from: usize, to: usize) {
        let slot = self.put(from, None);
        self.close(from, 1);
        self.shift(to, 1);
        self.put(to, slot);
    }

    fn renumber(&mut self, other: &Self, shift: usize, join: &mut dyn FnMut(usize, usize)) {
        other.each(&mut |index, slot| match self.get(index) {
            Some(kept) => join(kept, slot + shift),
            None => _ = self.put(index, Some(slot + shift)),
        });
    }
}

impl<T> Default for Positions<T> {
    fn default() -> Self {
        let (logs, slots) = Default::default();
        Self { logs, slots }
    }
}

impl<T> Positions<T> {
    pub fn log(&mut self, index: usize) -> &mut ElementLog<T> {
        let slot = self.slots.get(index).unwrap_or_else(|| {
            let slot = self.logs.add(ElementLog::default());
            self.slots.put(index, Some(slot));
            slot
        });
        self.logs.get(slot)
    }

    /// `element` gives the element at an index, and `None` past the end.
    pub fn check<'v>(&self, element: &dyn Fn(usize) -> Option<&'v T>) -> Result<(), Violation>
    where
        T: 'v,
    {
        let mut verdict = Ok(());
        self.slots.each(&mut |index, slot| {
            if verdict.is_ok() {
                verdict = self.logs.check(slot, || element(index));
            }
        });
        verdict?;
        (self.logs).check_anywhere(|check| (0..).map_while(element).for_each(check))
    }

    /// Undoes the writes inside the elements that are in `sequence` now.
    pub fn undo<C>(
        &mut self,
        sequence: &mut C,
        element: fn(&mut C, usize) -> &mut T,
        outcome: &mut Result<(), UndoError>,
    ) {
        self.logs.begin_undo();
        mem::take(&mut self.slots).each(&mut |index, slot| {
            self.logs.undo(slot, element(sequence, index), outcome);
        });
    }

    /// Takes over from `later`, whose changes are numbered from `changes`, and have been followed.
    pub fn absorb(&mut self, mut later: Self, changes: usize) {
        let (later_is_larger, shift) = self.logs.absorb(later.logs, changes);
        if later_is_larger {
            mem::swap(&mut self.slots, &mut later.slots);
        }
        self.slots
            .renumber(&later.slots, shift, &mut |kept, other| {
                self.logs.join(kept, other, later_is_larger);
            });
    }
}
