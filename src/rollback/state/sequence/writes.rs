//! The logged writes that the methods of every sequence are made of.

use std::ops::{Bound, RangeBounds};
use std::panic::resume_unwind;

use super::change::Change;
use super::log::SequenceLog;
use super::permutation::{Permutation, order_after_sift, reversal, runs_of};
use super::storage::Sequence;
use crate::report::attempt;
use crate::rollback::contract::Escrow;
use crate::rollback::machinery::{Saved, is_bulky, is_cheap_to_log_again};
use crate::rollback::{Claim, Edit, Rollback, Scope};

/// Inserts `$value` at `$index` by the call `$insert`, unless it is bulky. A macro, since a debug build
/// copies the value at each call that it is passed to.
macro_rules! insert {
    ($edit:ident[$index:expr] = $value:ident, by $insert:expr) => {{
        let index = $index;
        $edit.scope.before_write();
        if const { $crate::rollback::machinery::is_bulky::<T>() } {
            super::storage::Sequence::paste($edit.value, index, vec![$value])
                .expect("only keys can clash");
        } else {
            $insert;
        }
        $edit.pieces().inserted(index);
    }};
}
pub(super) use insert;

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

impl<C: Sequence<Item = I, Element = E>, I, E: Clone> SequenceLog<C, I, E> {
    /// Prepares for a plain `&mut` to an element, by one clone at most.
    pub(in crate::rollback) fn save_once(&mut self, index: usize, element: &E, scope: Scope<'_>) {
        scope.before_write();
        self.side(Some(scope)).clone_once(index, element);
    }
}

impl<C: Sequence<Item = T, Element = T>, T: Clone> SequenceLog<C, T> {
    /// Prepares for a plain `&mut` to an element.
    #[inline(always)]
    pub(super) fn save(&mut self, index: usize, element: &T, scope: Scope<'_>) {
        if const { !is_cheap_to_log_again::<T>() } {
            return self.save_once(index, element, scope);
        }
        scope.before_write();
        match self.with_record_of(index) {
            Some(side) => side.clone_once(index, element),
            None => _ = self.push_copy(index, element.clone(), scope),
        }
    }
}

#[allow(private_bounds, reason = "so are all the methods")]
impl<'a, C: Sequence<Item = I, Element = E>, I, E> Edit<'a, C, SequenceLog<C, I, E>> {
    /// Logs that one item has been inserted at `index`. The caller has called `before_write`.
    #[inline(always)]
    pub(in crate::rollback) fn inserted(self, start: usize) {
        (self.log).push(Change::Inserted { start, count: 1 }, self.scope);
    }

    /// Removes the item at `index`, which `take` does too, and lends it.
    #[inline(always)]
    pub(in crate::rollback) fn remove_by(
        self,
        index: usize,
        take: impl FnOnce(&mut C) -> I,
    ) -> &'a I {
        self.scope.before_write();
        self.displace(index, index, take)
    }

    /// Moves the item at `end` to `index`, and lends the one that was there.
    #[inline]
    pub(in crate::rollback) fn swap_remove_to(self, index: usize, end: usize) -> &'a I {
        self.scope.before_write();
        self.value.swap(index, end);
        self.displace(index, end, |all| all.take(end))
    }

    /// Removes the item that was at `index`, and has been swapped to `from`.
    #[inline(always)]
    fn displace(self, index: usize, from: usize, take: impl FnOnce(&mut C) -> I) -> &'a I {
        if const { is_bulky::<I>() } {
            assert!(from < self.value.len(), "the index {from} is out of range");
            self.log.push(Change::Swapped(index, from), self.scope);
            return &self.cut_out(from, 1)[0];
        }
        let item = take(self.value);
        self.log.push(Change::Removed { index, from }, self.scope);
        &self.log.values.push((index, item), self.scope).1
    }

    /// Gives the element of `item` the place at `index`, and lends `item` with the old element.
    #[inline]
    pub(in crate::rollback) fn replace_at(self, index: usize, mut item: I) -> &'a I {
        self.scope.before_write();
        self.value.exchange(index, &mut item);
        if const { is_cheap_to_log_again::<I>() } && self.log.with_record_of(index).is_none() {
            return self.log.push_copy(index, item, self.scope);
        }
        self.log.push(Change::Replaced(index), self.scope);
        &self.log.values.push((index, item), self.scope).1
    }

    /// The same, for the one item of `new`, which is bulky. It goes in at the back.
    pub(super) fn replace_from(mut self, index: usize, new: Vec<I>) -> &'a I {
        self.scope.before_write();
        self.value.element_mut(index);
        let end = self.value.len();
        self.value.paste(end, new).expect("only keys can clash");
        self.reborrow().inserted(end);
        self.value.swap(index, end);
        self.displace(index, end, |all| all.take(end))
    }

    #[inline]
    pub(in crate::rollback) fn swap_at(self, a: usize, b: usize) {
        self.scope.before_write();
        self.value.swap(a, b);
        self.log.push(Change::Swapped(a, b), self.scope);
    }

    /// Puts at each index the item that `order` names there.
    pub(super) fn rearrange(mut self, order: &[usize]) {
        if order.is_sorted() {
            self.scope.before_write();
        } else {
            self.permute(Permutation::Runs, runs_of(order));
        }
    }

    pub(super) fn reverse_all(self) {
        let len = self.value.len();
        self.scope.before_write();
        if len > 1 {
            reversal(len).for_each(|(a, b)| self.value.swap(a, b));
            self.log.push(Change::Reversed(len), self.scope);
        }
    }

    fn permute(&mut self, how: Permutation, indexes: Vec<usize>) {
        self.scope.before_write();
        how.each_swap(&indexes, &mut |a, b| self.value.swap(a, b));
        self.log.side(Some(self.scope)).permutations.push(indexes);
        self.log.push(Change::Permuted(how), self.scope);
    }

    #[cfg(feature = "indexmap")]
    pub(in crate::rollback) fn move_to(self, from: usize, to: usize) {
        self.scope.before_write();
        self.value.shift(from, to);
        self.log.push(Change::Moved { from, to }, self.scope);
    }

    pub(in crate::rollback) fn claim_at(self, index: usize) -> Option<Claim<I>> {
        self.value.element(index)?;
        self.scope.before_write();
        let item = Saved::from_vec(self.value.cut(index, 1));
        let mut escrow = Escrow::new(item, self.scope);
        let claim = escrow.claim();
        self.log.side(Some(self.scope)).claims.keep(escrow);
        self.log.push(Change::Claimed(index), self.scope);
        Some(claim)
    }

    #[inline]
    pub(in crate::rollback) fn edit_at(self, index: usize) -> Option<Edit<'a, E>>
    where
        E: Rollback<Log: Send> + 'static,
    {
        self.value.element(index)?;
        let side = self.log.side(Some(self.scope));
        let record = side.record_of(index);
        Some((side.elements).edit(record, self.value.element_mut(index), self.scope))
    }

    pub(in crate::rollback) fn drain_range(self, range: impl RangeBounds<usize>) -> &'a [I] {
        let (start, count) = span(range, self.value.len());
        self.drain_span(start, count)
    }

    fn drain_span(self, start: usize, count: usize) -> &'a [I] {
        if count == 0 {
            return &[];
        }
        self.scope.before_write();
        self.cut_out(start, count)
    }

    fn cut_out(self, start: usize, count: usize) -> &'a [I] {
        let items = self.value.cut(start, count);
        self.log.push(Change::Cut { start, count }, self.scope);
        self.log.side(None).cut.extend_from(items, self.scope)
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
            (self.log).push(Change::Inserted { start, count }, self.scope);
        }
    }

    /// Removes the items at these ascending indexes.
    pub(in crate::rollback) fn remove_all(mut self, rejected: Vec<usize>) {
        if !rejected.is_empty() {
            let kept = self.value.len() - rejected.len();
            self.permute(Permutation::Sift(self.value.len()), rejected);
            self.truncate_to(kept);
        }
    }

    /// Claims the items at these ascending indexes, in that order.
    pub(in crate::rollback) fn claim_all(mut self, wanted: Vec<usize>) -> Vec<Claim<I>> {
        if wanted.is_empty() {
            return Vec::new();
        }
        let len = self.value.len();
        let order = order_after_sift(&wanted, len);
        self.permute(Permutation::Sift(len), wanted);
        let mut claims = Vec::from_iter(order.iter().map(|_| None));
        for (last, nth) in (0..len).rev().zip(order.into_iter().rev()) {
            claims[nth] = self.reborrow().claim_at(last);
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
        let backups = Vec::from_iter(self.value.elements().map(Saved::clone_of));
        let rejected = attempt(|| {
            let indexes = 0..backups.len();
            Vec::from_iter(indexes.filter(|&index| !keep(self.value.element_mut(index))))
        });
        let mut spare = Vec::new();
        for (index, backup) in backups.into_iter().enumerate() {
            if rejected.is_err() {
                spare.push(backup.swapped_with(self.value.element_mut(index)));
            } else if const { is_cheap_to_log_again::<T>() }
                && self.log.with_record_of(index).is_none()
            {
                self.log.push_copy(index, backup.into_inner(), self.scope);
            } else {
                let side = self.log.side(Some(self.scope));
                let record = side.record_of(index);
                spare.extend(side.elements.keep_first_clone(record, backup));
            }
        }
        self.remove_all(rejected.unwrap_or_else(|payload| resume_unwind(payload)));
        // Last, so that a destructor's panic cannot part the writes from the removals.
        drop(spare);
    }
}
