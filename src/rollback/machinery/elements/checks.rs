//! Finding the elements that were written, and running their checks.

use std::collections::BTreeSet;

use super::{AnyLogs, Departure, Elements, Record};
use crate::rollback::contract::{Each, Verdict, find_in_each};

impl<T> Elements<T> {
    #[inline(never)]
    pub fn is_empty(&self) -> bool {
        let has_clone = self.records.iter().any(|record| record.clone.is_some());
        !has_clone
            && (self.logs.as_ref()).is_none_or(|logs| logs.are_empty(&mut slots(&self.records)))
    }

    /// Checks the edited elements. `records` gives each record with a way to find its element, and
    /// `all` has every element of the collection. If the log `has_copies`, some elements were given out
    /// as `&mut` with no record.
    pub fn check<'v, F: FnOnce() -> Option<&'v T>>(
        &self,
        records: &mut impl Iterator<Item = (usize, F)>,
        all: Each<'_, T>,
        has_copies: bool,
    ) -> Verdict
    where
        T: 'v,
    {
        let Some(logs) = self.logs.as_deref() else {
            return Ok(());
        };
        if self.has_lost_one {
            return Self::check_all(&[self], all);
        }
        // Only this call recurses as a rule, so the others are kept out of its stack frame.
        let (edited, cloned) = self.written(logs, records);
        logs.check(&edited)?;
        self.check_exchanged(logs, &edited, cloned, has_copies.then_some(all))
    }

    /// The elements that were edited, each with its slot, and those that were cloned.
    #[inline(never)]
    fn written<'v, F: FnOnce() -> Option<&'v T>>(
        &self,
        logs: &dyn AnyLogs<T>,
        records: &mut impl Iterator<Item = (usize, F)>,
    ) -> (Vec<(&'v T, usize)>, Vec<&'v T>) {
        let (mut edited, mut cloned) = (Vec::new(), Vec::new());
        for (record, find) in records {
            let record = self.records[record];
            if record.has_left {
                continue;
            } else if record.clone.is_some() {
                cloned.extend(find());
            } else if !logs.are_empty(&mut record.logs()) {
                edited.extend(find().zip(record.log));
            }
        }
        (edited, cloned)
    }

    #[inline(never)]
    fn check_exchanged<'v>(
        &self,
        logs: &dyn AnyLogs<T>,
        edited: &[(&'v T, usize)],
        mut cloned: Vec<&'v T>,
        unrecorded: Option<Each<'_, T>>,
    ) -> Verdict {
        // What was edited inside an element that was given out as `&mut` may be in any that was
        // written. The check of `edited` has seen to that, unless one of the two was cloned or has left.
        let is_lent = |slot| logs.is_lent(slot);
        let mut slots = lent_and_left(&self.records, &self.departures, &is_lent);
        if !cloned.is_empty() || unrecorded.is_some() {
            slots.append(&mut lent_and_present(&self.records, &is_lent));
        }
        if slots.is_empty() {
            return Ok(());
        }
        cloned.extend(edited.iter().map(|&(element, _)| element));
        let written: Each<'_, T> = &|check| cloned.iter().copied().try_for_each(check);
        logs.check_all(&[(logs, slots)], unrecorded.unwrap_or(written))
    }

    /// See `Log::__check_all`.
    pub fn check_all(all: &[&Self], elements: Each<'_, T>) -> Verdict {
        let all = find_in_each(all, |one| {
            Some((one.logs.as_deref()?, slots(&one.records).collect()))
        });
        (all.first()).map_or(Ok(()), |(any, _)| any.check_all(&all, elements))
    }
}

// These are not generic, so they are compiled once for all types of element.

fn slots(records: &[Record]) -> impl Iterator<Item = usize> {
    records.iter().flat_map(|record| record.logs())
}

/// The logs of the elements that were given out as `&mut`, and are still there.
fn lent_and_present(records: &[Record], log_is_lent: &dyn Fn(usize) -> bool) -> Vec<usize> {
    let lent = records
        .iter()
        .filter(|record| !record.has_left && record.is_lent(log_is_lent));
    lent.flat_map(|record| record.logs()).collect()
}

/// The logs of the elements that were given out as `&mut` and then left. One such element can have a
/// record from a savepoint and another from its parent, which left from one place by one change.
fn lent_and_left(
    records: &[Record],
    departures: &[Departure],
    log_is_lent: &dyn Fn(usize) -> bool,
) -> Vec<usize> {
    let left = (departures.iter()).map(|left| ((left.change, left.index), records[left.record]));
    let lent = (left.clone()).filter(|(_, record)| record.is_lent(log_is_lent));
    let places = BTreeSet::from_iter(lent.map(|(place, _)| place));
    let alike = left.filter(|(place, _)| places.contains(place));
    alike.flat_map(|(_, record)| record.logs()).collect()
}
