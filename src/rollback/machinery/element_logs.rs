//! The logs of a collection's elements: at most one for each element that is still there.
//!
//! Writes inside an element and moves of that element can be undone in either order. So an
//! element's log follows it, and is undone first, wherever the element is by then. If the element
//! leaves, its log waits for the change that puts it back.

use std::mem;

use super::{ElementLog, List};
use crate::rollback::contract::undo_part;
use crate::rollback::{Log, UndoError, Violation};

/// The collection's log finds an element's slot, by position or by key.
pub struct ElementLogs<T> {
    slots: Vec<ElementLog<T>>,
    departed: Vec<Departed<T>>,
    /// Checks to run on every element, since the edited ones cannot be told apart.
    anywhere: ElementLog<T>,
}

struct Departed<T> {
    /// The number of the change that took the element away.
    change: usize,
    /// Where undoing that change puts it, in a sequence.
    index: usize,
    log: ElementLog<T>,
}

impl<T> Default for ElementLogs<T> {
    #[inline]
    fn default() -> Self {
        Self {
            slots: Vec::new(),
            departed: Vec::new(),
            anywhere: ElementLog::default(),
        }
    }
}

impl<T> ElementLogs<T> {
    #[inline]
    pub fn add(&mut self) -> usize {
        self.slots.add(ElementLog::default());
        self.slots.len() - 1
    }

    #[inline]
    pub fn get(&mut self, slot: usize) -> &mut ElementLog<T> {
        &mut self.slots[slot]
    }

    /// Notes that change number `change` took the element away. The slot is left unused.
    pub fn depart(&mut self, slot: usize, change: usize, index: usize) {
        let log = mem::take(&mut self.slots[slot]);
        if log.is_used() {
            self.departed.add(Departed { change, index, log });
        }
    }

    /// Notes that change number `change` logged a copy of the element. Its log goes with the copy,
    /// and the element keeps its checks.
    pub fn depart_with_copy(&mut self, slot: usize, change: usize, index: usize) {
        let mut checks = ElementLog::default();
        checks.__learn(&self.slots[slot]);
        self.depart(slot, change, index);
        if !checks.is_empty() {
            self.slots[slot] = checks;
        }
    }

    fn all(&self) -> impl Iterator<Item = &ElementLog<T>> {
        let departed = self.departed.iter().map(|departed| &departed.log);
        self.slots.iter().chain(departed).chain([&self.anywhere])
    }

    pub fn is_empty(&self) -> bool {
        self.all().all(Log::is_empty)
    }

    pub fn learn(&mut self, other: &Self) {
        other.all().for_each(|log| self.anywhere.__learn(log));
    }

    /// `find` is called only if the element was written.
    pub fn check<'v>(
        &self,
        slot: usize,
        find: impl FnOnce() -> Option<&'v T>,
    ) -> Result<(), Violation>
    where
        T: 'v,
    {
        let log = &self.slots[slot];
        let element = (!log.is_empty()).then(find).flatten();
        element.map_or(Ok(()), |element| log.check(element))
    }

    /// `each` calls its argument on every element.
    pub fn check_anywhere(&self, each: impl FnOnce(&mut dyn FnMut(&T))) -> Result<(), Violation> {
        let mut verdict = Ok(());
        if !self.anywhere.is_empty() {
            each(&mut |element| {
                if verdict.is_ok() {
                    verdict = self.anywhere.check(element);
                }
            });
        }
        verdict
    }

    /// Must come before the other steps of an undo.
    pub fn begin_undo(&mut self) {
        // It only ever holds checks, and so no value of the user's.
        self.anywhere = ElementLog::default();
        self.departed.sort_by_key(|departed| departed.change);
    }

    /// After change number `change` is undone: the next element that it put back, by its index and
    /// its new slot.
    pub fn returned(&mut self, change: usize) -> Option<(usize, usize)> {
        let departed = self.departed.pop_if(|last| last.change == change)?;
        self.slots.add(departed.log);
        Some((departed.index, self.slots.len() - 1))
    }

    pub fn undo(&mut self, slot: usize, element: &mut T, outcome: &mut Result<(), UndoError>) {
        undo_part(&mut self.slots[slot], element, outcome);
    }

    /// Takes over from `later`, whose changes are numbered from `changes`. The larger side keeps its
    /// slots. Returns whether that was `later`, and what to add to the slots of the other.
    pub fn absorb(&mut self, mut later: Self, changes: usize) -> (bool, usize) {
        (later.departed.iter_mut()).for_each(|departed| departed.change += changes);
        self.departed.absorb(later.departed);
        self.anywhere.absorb(later.anywhere);
        let later_is_larger = later.slots.len() > self.slots.len();
        if later_is_larger {
            mem::swap(&mut self.slots, &mut later.slots);
        }
        let shift = self.slots.len();
        self.slots.append(&mut later.slots);
        (later_is_larger, shift)
    }

    /// Joins two logs of one element, in the slot `kept`.
    pub fn join(&mut self, kept: usize, other: usize, other_is_earlier: bool) {
        if other_is_earlier {
            self.slots.swap(kept, other);
        }
        let later = mem::take(&mut self.slots[other]);
        self.slots[kept].absorb(later);
    }
}
