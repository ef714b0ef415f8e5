//! The logs of a collection's elements: at most one for each element that is still there.
//!
//! Writes inside an element and moves of that element can be undone in either order. So an
//! element's log follows it, and is undone first, wherever the element is by then. If the element
//! leaves, its log waits for the change that puts it back.

use std::mem;

use super::{Bin, ElementLog};
use crate::rollback::contract::undo_part;
use crate::rollback::{Log, UndoError, Violation};

/// The collection's log finds an element's slot, by position or by key.
pub struct ElementLogs<T> {
    /// Slot 0. Most transactions need no other.
    first: Option<ElementLog<T>>,
    rest: Bin<ElementLog<T>>,
    departed: Bin<Departed>,
    /// Checks to run on every element, since the edited ones cannot be told apart.
    anywhere: ElementLog<T>,
}

/// The log of an element that has left.
#[derive(Clone, Copy)]
pub struct Departed {
    /// The number of the change that took the element away.
    change: usize,
    /// Where undoing that change puts it, in a sequence.
    pub index: usize,
    pub slot: usize,
}

fn sort_by_change(departed: &mut [Departed]) {
    departed.sort_by_key(|departed| departed.change);
}

impl<T> Default for ElementLogs<T> {
    #[inline]
    fn default() -> Self {
        Self {
            first: None,
            rest: Bin::default(),
            departed: Bin::default(),
            anywhere: ElementLog::default(),
        }
    }
}

impl<T> ElementLogs<T> {
    fn len(&self) -> usize {
        usize::from(self.first.is_some()) + self.rest.len()
    }

    /// Returns the new slot.
    #[inline]
    pub fn add(&mut self, log: ElementLog<T>) -> usize {
        if self.first.is_none() {
            self.first = Some(log);
            return 0;
        }
        self.rest.add(log);
        self.rest.len()
    }

    #[inline]
    pub fn get(&mut self, slot: usize) -> &mut ElementLog<T> {
        match slot.checked_sub(1) {
            Some(nth) => &mut self.rest[nth],
            None => self.first.as_mut().expect("the slot was added"),
        }
    }

    /// Notes that change number `change` took the element away. The slot is left unused.
    pub fn depart(&mut self, slot: usize, change: usize, index: usize) {
        let log = mem::take(self.get(slot));
        if log.is_used() {
            let slot = self.add(log);
            self.departed.add(Departed {
                change,
                index,
                slot,
            });
        }
    }

    /// Notes that change number `change` logged a copy of the element. Its log goes with the copy,
    /// and the element keeps its checks.
    pub fn depart_with_copy(&mut self, slot: usize, change: usize, index: usize) {
        let mut checks = ElementLog::default();
        checks.__learn(self.get(slot));
        self.depart(slot, change, index);
        if !checks.is_empty() {
            *self.get(slot) = checks;
        }
    }

    fn all(&self) -> impl Iterator<Item = &ElementLog<T>> {
        self.first.iter().chain(&*self.rest).chain([&self.anywhere])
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
        let log = self.all().nth(slot).expect("the slot was added");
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
        sort_by_change(&mut self.departed);
    }

    /// After change number `change` is undone: the next element that it put back.
    pub fn returned(&mut self, change: usize) -> Option<Departed> {
        self.departed.last().filter(|last| last.change == change)?;
        self.departed.pop()
    }

    pub fn undo(&mut self, slot: usize, element: &mut T, outcome: &mut Result<(), UndoError>) {
        undo_part(self.get(slot), element, outcome);
    }

    /// Takes over from `later`, whose changes are numbered from `changes`. The larger side keeps its
    /// slots. Returns whether that was `later`, and what to add to the slots of the other.
    pub fn absorb(&mut self, mut later: Self, changes: usize) -> (bool, usize) {
        let later_is_larger = later.len() > self.len();
        let shift = self.len().max(later.len());
        let moving = if later_is_larger {
            &mut self.departed
        } else {
            &mut later.departed
        };
        moving
            .iter_mut()
            .for_each(|departed| departed.slot += shift);
        (later.departed.iter_mut()).for_each(|departed| departed.change += changes);
        self.departed.absorb(later.departed);
        self.anywhere.absorb(later.anywhere);
        if later_is_larger {
            mem::swap(&mut self.first, &mut later.first);
            mem::swap(&mut self.rest, &mut later.rest);
        }
        for log in later.first.iter_mut().chain(&mut *later.rest) {
            self.add(mem::take(log));
        }
        (later_is_larger, shift)
    }

    /// Joins two logs of one element, in the slot `kept`.
    pub fn join(&mut self, kept: usize, other: usize, other_is_earlier: bool) {
        let mut later = mem::take(self.get(other));
        if other_is_earlier {
            mem::swap(self.get(kept), &mut later);
        }
        self.get(kept).absorb(later);
    }
}
