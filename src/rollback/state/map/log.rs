//! The changes to a map, and how each is taken back.

use std::mem;

use super::keys::Keys;
use super::storage::Keyed;
use crate::rollback::contract::Escrow;
use crate::rollback::machinery::{Bin, ElementLog, ElementLogs, List, Replaceable, Stack, swap};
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

pub struct MapLog<K, V> {
    changes: Stack<Change, [u32; 3]>,
    pub(super) keys: Stack<K>,
    pub(super) values: Stack<V>,
    rare: Option<Box<Rare<K, V>>>,
}

pub(super) struct Rare<K, V> {
    slots: Keys<K>,
    elements: ElementLogs<V>,
    pub(super) claimed_values: Vec<Escrow<V>>,
    pub(super) claimed_pairs: Vec<Escrow<(K, V)>>,
    spent_keys: Bin<K>,
    spent_values: Bin<V>,
}

impl<K, V> Default for MapLog<K, V> {
    #[inline]
    fn default() -> Self {
        Self {
            changes: Stack::default(),
            keys: Stack::default(),
            values: Stack::default(),
            rare: None,
        }
    }
}

impl<K, V> Rare<K, V> {
    /// Change number `nth` concerns the element whose log is in `slot`.
    #[inline(never)]
    fn follow(&mut self, change: Change, nth: usize, slot: usize) {
        match change {
            Change::Inserted => {}
            Change::Copied => self.elements.depart_with_copy(slot, nth, 0),
            _ => self.elements.depart(slot, nth, 0),
        }
    }
}

impl<K, V> MapLog<K, V> {
    /// The caller sees to it that the log is dropped.
    #[inline]
    pub(super) fn rare(&mut self) -> &mut Rare<K, V> {
        self.rare.get_or_insert_with(|| {
            Box::new(Rare {
                slots: Keys::default(),
                elements: ElementLogs::default(),
                claimed_values: Vec::new(),
                claimed_pairs: Vec::new(),
                spent_keys: Bin::default(),
                spent_values: Bin::default(),
            })
        })
    }

    /// The slot of an element's log. It compares keys, so it comes before the change.
    #[inline]
    pub(super) fn slot<'k, M: Keyed<K, V>>(
        &self,
        key: impl FnOnce() -> Option<&'k K>,
    ) -> Option<usize>
    where
        K: 'k,
    {
        let rare = self.rare.as_ref().filter(|rare| !rare.slots.is_empty())?;
        std::hint::cold_path();
        M::find_slot(&rare.slots, key()?)
    }

    /// The log of the element under `key`.
    #[inline]
    pub(super) fn element<M: Keyed<K, V>>(
        &mut self,
        key: K,
        scope: Scope<'_>,
    ) -> &mut ElementLog<V> {
        scope.note_owner();
        let rare = self.rare();
        if let Some(slot) = M::find_slot(&rare.slots, &key) {
            rare.spent_keys.discard(key);
            return rare.elements.get(slot);
        }
        let slot = rare.elements.add();
        M::add_slot(&mut rare.slots, key, slot);
        rare.elements.get(slot)
    }

    /// Logs a change to the element whose log, if any, is in `slot`.
    #[inline]
    pub(super) fn record(&mut self, change: Change, slot: Option<usize>, scope: Scope<'_>) {
        if let (Some(slot), Some(rare)) = (slot, &mut self.rare) {
            rare.follow(change, self.changes.len(), slot);
        }
        self.changes.push(change, scope);
    }

    /// Checks the values that were written through `edit`.
    pub(in crate::rollback) fn check<M: Keyed<K, V>>(
        log: &Replaceable<M, Self>,
        map: &M,
    ) -> Result<(), Violation> {
        log.check_pieces(&|log| {
            let Some(rare) = &log.rare else { return Ok(()) };
            let mut verdict = Ok(());
            rare.slots.each(&mut |key, slot| {
                if verdict.is_ok() {
                    verdict = rare.elements.check(slot, || map.find(key));
                }
            });
            verdict?;
            rare.elements.check_anywhere(|check| map.each_value(check))
        })
    }

    fn discard(&mut self, key: K, value: Option<V>) {
        if const { mem::needs_drop::<(K, V)>() } {
            let rare = self.rare();
            rare.spent_keys.discard(key);
            if let Some(value) = value {
                rare.spent_values.discard(value);
            }
        }
    }

    /// Takes the last change back, and gives the place of the value that it restored. If a key's
    /// comparison panics, an insertion or a replacement stays logged.
    fn revert<'m>(
        &mut self,
        change: Change,
        map: &'m mut impl Keyed<K, V>,
    ) -> Result<Option<&'m mut V>, UndoError> {
        let (key, value) = match change {
            Change::Inserted => {
                let taken = map.take(self.keys.last().expect(LOGGED));
                let (_, key) = (self.changes.pop(), self.keys.pop());
                self.discard(key.expect(LOGGED), None);
                let (stored, value) = taken.ok_or_else(UndoError::unstable_key)?;
                self.discard(stored, Some(value));
                return Ok(None);
            }
            Change::Replaced | Change::Copied => {
                let mut place = map.find_mut(self.keys.last().expect(LOGGED));
                if let Some(place) = &mut place {
                    swap(*place, self.values.last_mut().expect(LOGGED));
                }
                let (_, key, value) = (self.changes.pop(), self.keys.pop(), self.values.pop());
                self.discard(key.expect(LOGGED), value);
                return place.map(Some).ok_or_else(UndoError::unstable_key);
            }
            Change::Removed => self.keys.pop().zip(self.values.pop()).expect(LOGGED),
            Change::ClaimedValue => {
                let value = self.rare().claimed_values.pop().expect(LOGGED).take_back();
                (self.keys.pop().expect(LOGGED), value.into_inner())
            }
            Change::ClaimedPair => {
                let pair = self.rare().claimed_pairs.pop().expect(LOGGED).take_back();
                pair.into_inner()
            }
        };
        self.changes.pop();
        map.put_back(key, value).map(Some)
    }

    /// Has our element logs follow the changes of `later`.
    fn follow_all<M: Keyed<K, V>>(&mut self, later: &mut Self) {
        let Some(rare) = self.rare.as_mut().filter(|rare| !rare.slots.is_empty()) else {
            return;
        };
        let mut keys = later.keys.iter();
        let mut pairs = later
            .rare
            .iter_mut()
            .flat_map(|rare| &mut rare.claimed_pairs);
        for (nth, &change) in (self.changes.len()..).zip(&*later.changes) {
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

impl<M: Keyed<K, V>, K, V> Log<M> for MapLog<K, V> {
    const __FOREIGN: bool = false;

    #[inline]
    fn is_empty(&self) -> bool {
        self.changes.is_empty() && (self.rare.as_ref()).is_none_or(|rare| rare.elements.is_empty())
    }

    fn undo(&mut self, map: &mut M) -> Result<(), UndoError> {
        let mut outcome = Ok(());
        if let Some(rare) = &mut self.rare {
            let elements = &mut rare.elements;
            elements.begin_undo();
            rare.slots.each(&mut |key, slot| {
                // A log is left unused when its element leaves.
                if elements.get(slot).is_used() {
                    match map.find_mut(key) {
                        Some(value) => elements.undo(slot, value, &mut outcome),
                        None => outcome = Err(UndoError::unstable_key()),
                    }
                }
            });
            (rare.slots).drain(&mut |key, _| rare.spent_keys.discard(key));
        }
        while let Some(&change) = self.changes.last() {
            let reverted = self.revert(change, map);
            let mut place = reverted.unwrap_or_else(|error| {
                outcome = mem::replace(&mut outcome, Ok(())).and(Err(error));
                None
            });
            if let Some(Rare { elements, .. }) = self.rare.as_deref_mut() {
                while let Some((_, slot)) = elements.returned(self.changes.len()) {
                    if let Some(value) = &mut place {
                        elements.undo(slot, value, &mut outcome);
                    }
                }
            }
        }
        outcome
    }

    fn absorb(&mut self, mut later: Self) {
        self.follow_all::<M>(&mut later);
        let changes = self.changes.len();
        self.changes.absorb(later.changes);
        self.keys.absorb(later.keys);
        self.values.absorb(later.values);
        let Some(mut later) = later.rare else { return };
        let rare = self.rare();
        rare.claimed_values.absorb(later.claimed_values);
        rare.claimed_pairs.absorb(later.claimed_pairs);
        rare.spent_keys.absorb(later.spent_keys);
        rare.spent_values.absorb(later.spent_values);
        let (later_is_larger, shift) = rare.elements.absorb(later.elements, changes);
        if later_is_larger {
            mem::swap(&mut rare.slots, &mut later.slots);
        }
        later
            .slots
            .drain(&mut |key, slot| match M::find_slot(&rare.slots, &key) {
                Some(kept) => {
                    rare.spent_keys.discard(key);
                    rare.elements.join(kept, slot + shift, later_is_larger);
                }
                None => M::add_slot(&mut rare.slots, key, slot + shift),
            });
    }

    fn __learn(&mut self, other: &Self) {
        if let Some(other) = &other.rare {
            self.rare().elements.learn(&other.elements);
        }
    }
}
