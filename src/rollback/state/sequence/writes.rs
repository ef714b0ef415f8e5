//! The logged writes that the methods of every sequence are made of.

use std::ops::{Bound, RangeBounds};
use std::panic::resume_unwind;

use super::log::{Change, SequenceLog, sift};
use super::storage::Sequence;
use crate::report::attempt;
use crate::rollback::contract::Escrow;
use crate::rollback::machinery::{ElementLog, List, Saved, Stack, is_bulky, is_cheap_to_log_again};
use crate::rollback::{Claim, Edit, Rollback, Scope};

const LOGGED: &str = "it was just logged";

/// The start and the length of `range`. Panics as a slice of length `len` would.
fn span(range: impl RangeBounds<usize>, len: usize) -> (usize, usize) {
    let range = (range.start_bound().cloned(), range.end_bound().cloned());
    let count = [(); usize::MAX][..len][range].len();
    match range.0 {
        Bound::Included(start) => (start, count),
        Bound::Excluded(before) => (before + 1, count),
        Bound::Unbounded => (0, count),
    }
}

pub fn indexes_where<T>(all: impl Iterator<Item = T>, mut f: impl FnMut(T) -> bool) -> Vec<usize> {
    (all.enumerate()
        .filter_map(|(index, item)| f(item).then_some(index)))
    .collect()
}

impl<C: Sequence<Item = I, Element = E>, I, E> SequenceLog<C, I, E> {
    fn element(&mut self, index: usize, scope: Scope<'_>) -> &mut ElementLog<E> {
        scope.note_owner();
        self.rare().elements.log(index)
    }

    /// Prepares for a plain `&mut` to an element, by one clone at most.
    pub(in crate::rollback) fn save_once(&mut self, index: usize, element: &E, scope: Scope<'_>)
    where
        E: Clone,
    {
        scope.before_write();
        self.element(index, scope).save(element);
    }
}

impl<C: Sequence<Item = T, Element = T>, T: Clone> SequenceLog<C, T> {
    /// Prepares for a plain `&mut` to an element.
    #[inline(always)]
    pub(super) fn save(&mut self, index: usize, element: &T, scope: Scope<'_>) {
        if const { is_cheap_to_log_again::<T>() } {
            scope.before_write();
            self.items.push(element.clone(), scope);
            self.record(Change::Copied(index), scope);
        } else {
            self.save_once(index, element, scope);
        }
    }
}

#[allow(private_bounds, reason = "so are all the methods")]
impl<'a, C: Sequence<Item = I, Element = E>, I, E> Edit<'a, C, SequenceLog<C, I, E>> {
    /// Logs that one item has been inserted at `index`. The caller has called `before_write`.
    #[inline(always)]
    pub(in crate::rollback) fn inserted(self, start: usize) {
        (self.log).record(Change::Inserted { start, count: 1 }, self.scope);
    }

    /// Inserts items that must stay off the stack.
    pub(super) fn insert_bulky(self, start: usize, items: Vec<I>) {
        self.scope.before_write();
        let count = items.len();
        (self.value.paste(start, items)).expect("only keys can clash");
        self.log
            .record(Change::Inserted { start, count }, self.scope);
    }

    /// Removes the item at `index`, which `take` does too, and lends it.
    #[inline(always)]
    pub(in crate::rollback) fn remove_by(
        self,
        start: usize,
        take: impl FnOnce(&mut C) -> I,
    ) -> &'a I {
        self.displace(Change::Removed { start, count: 1 }, start, take)
    }

    /// Moves the item at `end` to `index`, and lends the one that was there.
    #[inline]
    pub(in crate::rollback) fn swap_remove_to(self, index: usize, end: usize) -> &'a I {
        self.scope.before_write();
        self.value.swap(index, end);
        self.displace_now(Change::SwapRemoved { index, end }, end, |all| all.take(end))
    }

    #[inline(always)]
    fn displace(self, change: Change, index: usize, take: impl FnOnce(&mut C) -> I) -> &'a I {
        self.scope.before_write();
        self.displace_now(change, index, take)
    }

    #[inline(always)]
    fn displace_now(self, change: Change, index: usize, take: impl FnOnce(&mut C) -> I) -> &'a I {
        if const { is_bulky::<I>() } {
            assert!(
                index < self.value.len(),
                "the index {index} is out of range"
            );
            self.scope.note_owner();
            self.log.items.all().absorb(self.value.cut(index, 1));
            self.log.record(change, self.scope);
            return self.log.items.last().expect(LOGGED);
        }
        let item = take(self.value);
        self.log.record(change, self.scope);
        self.log.items.push(item, self.scope)
    }

    /// Gives the element of `item` the place at `index`, and lends `item` with the old element.
    #[inline]
    pub(in crate::rollback) fn replace_at(self, index: usize, item: I) -> &'a I {
        self.replace_by(index, |items, scope| _ = items.push(item, scope))
    }

    /// The same, for the item that `push` logs.
    #[inline]
    pub(super) fn replace_by(
        self,
        index: usize,
        push: impl FnOnce(&mut Stack<I>, Scope<'_>),
    ) -> &'a I {
        self.scope.before_write();
        self.value.element_mut(index);
        push(&mut self.log.items, self.scope);
        self.log.record(Change::Replaced(index), self.scope);
        let item = self.log.items.last_mut().expect(LOGGED);
        self.value.exchange(index, item);
        item
    }

    #[inline]
    pub(in crate::rollback) fn swap_at(self, a: usize, b: usize) {
        self.scope.before_write();
        self.value.swap(a, b);
        self.log.record(Change::Swapped(a, b), self.scope);
    }

    #[cfg(feature = "indexmap")]
    pub(in crate::rollback) fn move_to(self, from: usize, to: usize) {
        self.scope.before_write();
        self.scope.note_owner();
        self.value.shift(from, to);
        // It brings the code that moves back.
        self.log.rare();
        self.log.record(Change::Moved { from, to }, self.scope);
    }

    pub(in crate::rollback) fn claim_at(self, index: usize) -> Option<Claim<I>> {
        self.value.element(index)?;
        self.scope.before_write();
        let item = if const { is_bulky::<I>() } {
            Saved::from_vec(self.value.cut(index, 1))
        } else {
            Saved::new(self.value.take(index))
        };
        let mut escrow = Escrow::new(item, self.scope);
        let claim = escrow.claim();
        self.log.rare().claims.add(escrow);
        self.log.record(Change::Claimed(index), self.scope);
        Some(claim)
    }

    pub(in crate::rollback) fn edit_at(self, index: usize) -> Option<Edit<'a, E>>
    where
        E: Rollback<Log: Send> + 'static,
    {
        self.value.element(index)?;
        let log = self.log.element(index, self.scope);
        Some(log.edit(self.value.element_mut(index), self.scope))
    }

    pub(in crate::rollback) fn drain_range(self, range: impl RangeBounds<usize>) -> &'a [I] {
        let (start, count) = span(range, self.value.len());
        self.drain_span(start, count)
    }

    fn drain_span(self, start: usize, count: usize) -> &'a [I] {
        if count > 0 {
            self.scope.before_write();
            self.scope.note_owner();
            // It brings the code that puts several back.
            self.log.rare();
            self.log.items.all().absorb(self.value.cut(start, count));
            (self.log).record(Change::Removed { start, count }, self.scope);
        }
        self.log.items.since(self.log.items.len() - count)
    }

    pub(in crate::rollback) fn truncate_to(self, len: usize) {
        let count = self.value.len().saturating_sub(len);
        self.drain_span(len, count);
    }

    /// Logs whatever `append` adds at the back. If it panics, that is taken out again.
    pub(in crate::rollback) fn append_by(self, append: impl FnOnce(&mut C)) {
        self.scope.before_write();
        let start = self.value.len();
        let appended = attempt(|| append(self.value));
        let count = self.value.len() - start;
        if let Err(payload) = appended {
            self.scope.note_owner();
            self.log.discard(self.value, start, count);
            resume_unwind(payload);
        }
        if count > 0 {
            (self.log).record(Change::Inserted { start, count }, self.scope);
        }
    }

    /// Moves the items at these ascending indexes to the back, in some order.
    fn sift_out(&mut self, rejected: Vec<usize>) {
        let len = self.value.len();
        self.scope.before_write();
        self.scope.note_owner();
        sift(&rejected, len).for_each(|(a, b)| self.value.swap(a, b));
        self.log.rare().sifts.add(rejected);
        self.log.record(Change::Sifted(len), self.scope);
    }

    /// Removes the items at these ascending indexes.
    pub(in crate::rollback) fn remove_all(mut self, rejected: Vec<usize>) {
        if !rejected.is_empty() {
            let kept = self.value.len() - rejected.len();
            self.sift_out(rejected);
            self.truncate_to(kept);
        }
    }

    /// Claims the items at these ascending indexes, in that order.
    pub(in crate::rollback) fn claim_all(mut self, wanted: Vec<usize>) -> Vec<Claim<I>> {
        if wanted.is_empty() {
            return Vec::new();
        }
        let len = self.value.len();
        let kept = len - wanted.len();
        let mut ranks = vec![0; len];
        (wanted.iter().zip(0..)).for_each(|(&index, rank)| ranks[index] = rank);
        sift(&wanted, len).for_each(|(a, b)| ranks.swap(a, b));
        self.sift_out(wanted);
        let mut claims = Vec::from_iter((kept..len).map(|_| None));
        for last in (kept..len).rev() {
            claims[ranks[last]] = self.reborrow().claim_at(last);
        }
        claims.into_iter().flatten().collect()
    }
}

#[allow(private_bounds, reason = "so are all the methods")]
impl<C: Sequence<Item = T, Element = T>, T: Clone> Edit<'_, C, SequenceLog<C, T>> {
    /// Lets `keep` write each element, and removes those that it rejects. If it panics, every
    /// element is as it was.
    pub(super) fn retain_writing(self, mut keep: impl FnMut(&mut T) -> bool) {
        self.scope.before_write();
        let elements = (0..).map_while(|index| self.value.element(index));
        let backups = Vec::from_iter(elements.map(Saved::clone_of));
        let rejected = attempt(|| {
            let indexes = 0..backups.len();
            Vec::from_iter(indexes.filter(|&index| !keep(self.value.element_mut(index))))
        });
        let mut spare = Vec::new();
        for (index, backup) in backups.into_iter().enumerate() {
            if rejected.is_err() {
                spare.push(backup.swapped_with(self.value.element_mut(index)));
            } else if const { is_cheap_to_log_again::<T>() } {
                self.log.items.push(backup.into_inner(), self.scope);
                self.log.record(Change::Copied(index), self.scope);
            } else {
                let mut backup = Some(backup);
                (self.log.element(index, self.scope)).save_with(|| backup.take().expect("once"));
                spare.extend(backup);
            }
        }
        self.remove_all(rejected.unwrap_or_else(|payload| resume_unwind(payload)));
        // Last, so that a destructor's panic cannot part the writes from the removals.
        drop(spare);
    }
}
