//! The changes to a map, and how each is taken back.

use std::mem;

use super::keys::Keys;
use super::storage::Keyed;
use crate::rollback::contract::Escrow;
use crate::rollback::machinery::{Bin, Changes, ElementLog, ElementLogs, OnDemand, Stack, swap};
use crate::rollback::{Log, Scope, UndoError, Violation};

const LOGGED: &str = "it was logged with its change";

/// A change's key and old value are on stacks of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    Inserted,
    Removed,
    Replaced,
    /// The value stayed, and a copy was logged.
    Copied,
    ClaimedValue,
    /// The key is in escrow too.
    ClaimedPair,
}

pub struct MapLog<M, K, V> {
    changes: Changes<Change>,
    pub(super) keys: Stack<K>,
    pub(super) values: Stack<V>,
    spent_keys: Bin<K>,
    spent_values: Bin<V>,
    rare: OnDemand<Box<Rare<K, V>>, RareCalls<M, K, V>>,
}

pub(super) struct Rare<K, V> {
    slots: Keys<K>,
    elements: ElementLogs<V>,
    pub(super) claimed_values: Bin<Escrow<V>>,
    pub(super) claimed_pairs: Bin<Escrow<(K, V)>>,
}

#[expect(
    clippy::type_complexity,
    reason = "they are the signatures of the methods"
)]
struct RareCalls<M, K, V> {
    find_slot: fn(&Keys<K>, &K) -> Option<usize>,
    follow: fn(&mut Rare<K, V>, Change, usize, usize),
    is_empty: fn(&ElementLogs<V>) -> bool,
    check: fn(&Rare<K, V>, &M) -> Result<(), Violation>,
    undo: fn(&mut MapLog<M, K, V>, &mut M) -> Result<(), UndoError>,
}

impl<M, K, V> Default for MapLog<M, K, V> {
    #[inline]
    fn default() -> Self {
        Self {
            changes: Stack::default(),
            keys: Stack::default(),
            values: Stack::default(),
            spent_keys: Bin::default(),
            spent_values: Bin::default(),
            rare: OnDemand::default(),
        }
    }
}

impl<K, V> Default for Rare<K, V> {
    #[inline]
    fn default() -> Self {
        Self {
            slots: Keys::default(),
            elements: ElementLogs::default(),
            claimed_values: Bin::default(),
            claimed_pairs: Bin::default(),
        }
    }
}

impl<K, V> Rare<K, V> {
    /// Change number `nth` concerns the element whose log is in `slot`.
    fn follow(&mut self, change: Change, nth: usize, slot: usize) {
        match change {
            Change::Inserted => {}
            Change::Copied => self.elements.depart_with_copy(slot, nth, 0),
            _ => self.elements.depart(slot, nth, 0),
        }
    }

    fn check(&self, map: &impl Keyed<K, V>) -> Result<(), Violation> {
        let mut verdict = Ok(());
        self.slots.each(&mut |key, slot| {
            if verdict.is_ok() {
                verdict = self.elements.check(slot, || map.find(key));
            }
        });
        verdict?;
        self.elements.check_anywhere(|check| map.each_value(check))
    }
}

impl<M: Keyed<K, V>, K, V> MapLog<M, K, V> {
    /// The caller sees to it that the log is dropped.
    #[inline]
    pub(super) fn rare(&mut self) -> &mut Rare<K, V> {
        self.rare.get_or_insert_with(Box::default, || RareCalls {
            find_slot: M::find_slot,
            follow: Rare::follow,
            is_empty: ElementLogs::is_empty,
            check: Rare::check,
            undo: Self::undo_with_rare,
        })
    }

    #[inline]
    pub(super) fn has_elements(&self) -> bool {
        self.rare.get().is_some()
    }

    /// The slot of an element's log. It compares keys, so it comes before the change.
    #[inline]
    pub(super) fn slot(&self, key: &K) -> Option<usize> {
        self.has_elements().then(|| self.find_slot(key))?
    }

    #[cold]
    #[inline(never)]
    fn find_slot(&self, key: &K) -> Option<usize> {
        let (calls, rare) = self.rare.open()?;
        (calls.find_slot)(&rare.slots, key)
    }

    /// The log of the element under `key`.
    #[inline]
    pub(super) fn element(&mut self, key: K, scope: Scope<'_>) -> &mut ElementLog<V> {
        let slot = self.make_slot(key, scope);
        self.element_in(slot)
    }

    #[inline]
    pub(super) fn element_in(&mut self, slot: usize) -> &mut ElementLog<V> {
        self.rare().elements.get(slot)
    }

    /// The slot of `key`, which need not be in the map yet.
    #[inline]
    pub(super) fn make_slot(&mut self, key: K, scope: Scope<'_>) -> usize {
        scope.note_owner();
        if let Some(slot) = self.slot(&key) {
            self.spent_keys.discard(key);
            return slot;
        }
        let rare = self.rare();
        let slot = rare.elements.add(ElementLog::default());
        M::add_slot(&mut rare.slots, key, slot);
        slot
    }

    /// Logs a change to the element whose log, if any, is in `slot`.
    #[inline(always)]
    pub(super) fn record(&mut self, change: Change, slot: Option<usize>, scope: Scope<'_>) {
        if let Some(slot) = slot {
            self.follow(change, slot);
        }
        self.changes.push(change, scope);
    }

    #[cold]
    #[inline(never)]
    fn follow(&mut self, change: Change, slot: usize) {
        if let Some((calls, rare)) = self.rare.open_mut() {
            (calls.follow)(rare, change, self.changes.len(), slot);
        }
    }

    /// Checks the values that were written through `edit`.
    pub(in crate::rollback) fn check(map: &M, log: &Self) -> Result<(), Violation> {
        let rare = log.rare.open();
        rare.map_or(Ok(()), |(calls, rare)| (calls.check)(rare, map))
    }

    /// Takes back the last change, which claimed nothing. Gives the place of the value that it
    /// restored. If a key's comparison panics, an insertion or a replacement stays logged.
    #[inline(never)]
    fn revert<'m>(
        &mut self,
        change: Change,
        map: &'m mut M,
    ) -> Result<Option<&'m mut V>, UndoError> {
        let key = self.keys.last().expect(LOGGED);
        let found = match change {
            Change::Inserted => map.take(key).map(|(stored, value)| {
                self.spent_keys.discard(stored);
                self.spent_values.discard(value);
                None
            }),
            Change::Removed => {
                self.changes.pop();
                let (key, value) = (
                    self.keys.pop().expect(LOGGED),
                    self.values.pop().expect(LOGGED),
                );
                return map.put_back(key, value).map(Some);
            }
            _ => {
                let mut place = map.find_mut(key);
                let mut value = self.values.pop().expect(LOGGED);
                if let Some(place) = &mut place {
                    swap(*place, &mut value);
                }
                self.spent_values.discard(value);
                place.map(Some)
            }
        };
        self.changes.pop();
        self.spent_keys.discard(self.keys.pop().expect(LOGGED));
        found.ok_or_else(UndoError::unstable_key)
    }

    fn revert_any<'m>(
        &mut self,
        change: Change,
        map: &'m mut M,
    ) -> Result<Option<&'m mut V>, UndoError> {
        let (key, value) = match change {
            Change::ClaimedValue => {
                let value = self.rare().claimed_values.pop().expect(LOGGED).take_back();
                (self.keys.pop().expect(LOGGED), value.into_inner())
            }
            Change::ClaimedPair => {
                let pair = self.rare().claimed_pairs.pop().expect(LOGGED).take_back();
                pair.into_inner()
            }
            _ => return self.revert(change, map),
        };
        self.changes.pop();
        map.put_back(key, value).map(Some)
    }

    fn undo_with_rare(&mut self, map: &mut M) -> Result<(), UndoError> {
        let mut outcome = Ok(());
        let Rare {
            slots, elements, ..
        } = &mut **self.rare.get_mut().expect(LOGGED);
        elements.begin_undo();
        slots.each(&mut |key, slot| {
            // A log is left unused when its element leaves.
            if elements.get(slot).is_used() {
                match map.find_mut(key) {
                    Some(value) => elements.undo(slot, value, &mut outcome),
                    None => outcome = Err(UndoError::unstable_key()),
                }
            }
        });
        slots.drain(&mut |key, _| self.spent_keys.discard(key));
        while let Some(&change) = self.changes.last() {
            let mut place = self.revert_any(change, map).unwrap_or_else(|error| {
                outcome = Err(error);
                None
            });
            let nth = self.changes.len();
            let elements = &mut self.rare().elements;
            while let Some(back) = elements.returned(nth) {
                if let Some(value) = &mut place {
                    elements.undo(back.slot, value, &mut outcome);
                }
            }
        }
        outcome
    }

    /// Has our element logs follow the changes of `later`.
    fn follow_all(&mut self, later: &mut Self) {
        let Some(rare) = self.rare.get_mut() else {
            return;
        };
        let mut keys = later.keys.iter();
        let mut pairs =
            (later.rare.get_mut().into_iter()).flat_map(|rare| &mut *rare.claimed_pairs);
        for (nth, &change) in (self.changes.len()..).zip(later.changes.iter()) {
            let find = |key: &K| M::find_slot(&rare.slots, key);
            let slot = match change {
                Change::ClaimedPair => pairs.next().expect(LOGGED).peek(|(key, _)| find(key)),
                _ => find(keys.next().expect(LOGGED)),
            };
            if let Some(slot) = slot {
                rare.follow(change, nth, slot);
            }
        }
    }
}

impl<M: Keyed<K, V>, K, V> Log<M> for MapLog<M, K, V> {
    const __FOREIGN: bool = false;

    fn is_empty(&self) -> bool {
        let rare = self.rare.open();
        self.changes.is_empty() && rare.is_none_or(|(calls, rare)| (calls.is_empty)(&rare.elements))
    }

    fn undo(&mut self, map: &mut M) -> Result<(), UndoError> {
        if let Some((calls, _)) = self.rare.open() {
            return (calls.undo)(self, map);
        }
        let mut outcome = Ok(());
        while let Some(&change) = self.changes.last() {
            if let Err(error) = self.revert(change, map) {
                outcome = Err(error);
            }
        }
        outcome
    }

    fn absorb(&mut self, mut later: Self) {
        self.follow_all(&mut later);
        let changes = self.changes.len();
        self.changes.absorb(later.changes);
        self.keys.absorb(later.keys);
        self.values.absorb(later.values);
        self.spent_keys.absorb(later.spent_keys);
        self.spent_values.absorb(later.spent_values);
        let Some(mut later) = later.rare.into_inner() else {
            return;
        };
        self.rare();
        let rare = self.rare.get_mut().expect("it was just made");
        rare.claimed_values.absorb(later.claimed_values);
        rare.claimed_pairs.absorb(later.claimed_pairs);
        let (later_is_larger, shift) = rare.elements.absorb(later.elements, changes);
        if later_is_larger {
            mem::swap(&mut rare.slots, &mut later.slots);
        }
        later
            .slots
            .drain(&mut |key, slot| match M::find_slot(&rare.slots, &key) {
                Some(kept) => {
                    self.spent_keys.discard(key);
                    rare.elements.join(kept, slot + shift, later_is_larger);
                }
                None => M::add_slot(&mut rare.slots, key, slot + shift),
            });
    }

    fn __learn(&mut self, other: &Self) {
        if let Some(other) = other.rare.get() {
            self.rare().elements.learn(&other.elements);
        }
    }
}
