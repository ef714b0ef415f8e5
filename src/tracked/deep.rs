//! Passing the steps of an opening on to the elements of a [`Deep`](super::Deep) collection.

use std::mem;

use super::collection::{Elements, Mode, Record};
use super::journal::Journal;
use super::opening::Opening;
use super::ticket::refuse_if;
use super::wrapper::Tracked;
use crate::rollback::{Commit, Verdict};

/// See [`Opening::hand_over`].
pub(super) fn hand_over<C: Elements, M: Mode<C>>(original: &mut C, clone: &mut C) {
    if const { M::Opening::HAS_COLLECTIONS } {
        original.for_each_mut(&mut |key, element| {
            if let Some(clone) = clone.element_mut(key) {
                M::Opening::hand_over(element, clone);
            }
        });
    }
}

/// See [`Opening::count`].
pub(super) fn count<C: Elements, M: Mode<C>>(collection: &C, enough: usize) -> usize {
    let mut count = collection.count();
    if const { M::Opening::HAS_COLLECTIONS } {
        for element in collection.elements() {
            if count >= enough {
                break;
            }
            count += M::Opening::count(element, enough - count);
        }
    }
    count
}

/// Checks the elements that were opened or inserted since level number `level` began, or else all of them.
pub(super) fn check<C: Elements, M: Mode<C>>(
    collection: &Tracked<C, M>,
    level: Option<usize>,
) -> Verdict {
    if let Some((journal, level)) = collection.journal.as_deref().zip(level) {
        let records = &journal.records[journal.levels[level].start..];
        if const { M::Opening::HAS_COLLECTIONS } {
            refuse_if(
                records.iter().any(
                    |record| matches!(record, Record::Opened(_, opening) if opening.is_torn()),
                ),
            )?;
        }
        if M::Opening::HAS_CHECKS && !journal.has_whole_from(level) {
            let check =
                &mut |key: &C::Key, opening: Option<&M::Opening>| match collection.element(key) {
                    Some(element) => M::Opening::check(opening, element),
                    None => Ok(()),
                };
            if let Some(verdict) = collection.each_written(records, check) {
                return verdict;
            }
        }
    }
    if const { M::Opening::HAS_CHECKS } {
        for element in collection.elements() {
            M::Opening::check(None, element)?;
        }
    }
    Ok(())
}

impl<C: Elements, M: Mode<C>> Journal<C, M> {
    fn has_whole_from(&self, level: usize) -> bool {
        self.levels[level..].iter().any(|level| level.has_whole)
    }

    /// Commits the elements that were opened, so that the collections in them drop what they saved.
    pub(super) fn close_elements(&mut self, collection: &mut C, commit: &mut Commit) {
        let outer_needs_another = commit.needs_another_pass;
        if self.has_whole_from(0) || !collection.update_keys(&mut self.records) {
            self.close_every_element(collection, commit);
        }
        // The second pass is for collections that have moved from one element to another.
        for _ in 0..2 {
            commit.needs_another_pass = false;
            for record in self.records.iter_mut().rev() {
                if let Record::Opened(key, opening) = record
                    && let Some(Some(element)) = commit.catch(|| collection.element_mut(key))
                {
                    M::Opening::commit(Some(opening), element, commit);
                }
            }
            if !commit.needs_another_pass {
                break;
            }
        }
        commit.needs_another_pass = outer_needs_another;
    }

    #[cold]
    fn close_every_element(&mut self, collection: &mut C, commit: &mut Commit) {
        let records = mem::take(&mut self.records);
        commit.catch(|| drop(records));
        collection.for_each_mut(&mut |_, element| M::Opening::commit(None, element, commit));
    }
}
