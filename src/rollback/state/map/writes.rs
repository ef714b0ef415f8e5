//! The logged writes that the methods of every map are made of.

use super::log::{Change, MapLog};
use super::storage::{Keyed, Map};
use crate::rollback::contract::Escrow;
use crate::rollback::machinery::{Saved, is_cheap_to_log_again};
use crate::rollback::{Claim, Edit, Rollback, Scope};

/// A pair that has left the map, and the slot of its element log.
pub struct Taken<K, V>(K, V, Option<usize>);

impl<M: Keyed<K, V>, K, V> MapLog<M, K, V> {
    /// Prepares for a plain `&mut` to the value under `key`.
    #[inline]
    pub(in crate::rollback) fn save(&mut self, key: K, value: &V, scope: Scope<'_>)
    where
        V: Clone,
    {
        scope.before_write();
        if const { is_cheap_to_log_again::<V>() } {
            let (slot, copy) = (self.slot(&key), value.clone());
            self.displaced(Change::Copied, Taken(key, copy, slot), scope);
        } else {
            self.element(key, scope).save(value);
        }
    }

    /// Writes to the new value need no log, since the undo takes it out whatever it has become.
    #[inline(always)]
    pub(in crate::rollback) fn inserted(&mut self, key: K, scope: Scope<'_>) {
        self.keys.push(key, scope);
        self.record(Change::Inserted, None, scope);
    }

    #[inline(always)]
    fn displaced(
        &mut self,
        change: Change,
        Taken(key, value, slot): Taken<K, V>,
        scope: Scope<'_>,
    ) -> (&K, &V) {
        self.record(change, slot, scope);
        (self.keys.push(key, scope), self.values.push(value, scope))
    }

    #[inline(always)]
    fn store<'m>(
        &mut self,
        map: &'m mut M,
        key: K,
        value: V,
        scope: Scope<'_>,
    ) -> (&'m mut V, Option<&V>)
    where
        M: Map<K, V>,
        K: Clone,
    {
        scope.before_write();
        map.make_room(scope);
        let slot = self.slot(&key);
        let (place, old) = map.put(key.clone(), value);
        let Some(old) = old else {
            self.inserted(key, scope);
            return (place, None);
        };
        let (_, old) = self.displaced(Change::Replaced, Taken(key, old, slot), scope);
        (place, Some(old))
    }

    fn claimed_pair(
        &mut self,
        Taken(key, value, slot): Taken<K, V>,
        scope: Scope<'_>,
    ) -> Claim<(K, V)> {
        let mut escrow = Escrow::new(Saved::new((key, value)), scope);
        let claim = escrow.claim();
        self.rare().claimed_pairs.add(escrow);
        self.record(Change::ClaimedPair, slot, scope);
        claim
    }
}

/// Each removal is given a way to `find` its key, which is used only if there are element logs, and
/// a way to `take` it.
#[allow(private_bounds, reason = "so are all the methods")]
impl<'a, M: Keyed<K, V>, K, V> Edit<'a, M, MapLog<M, K, V>> {
    #[inline]
    fn take_by(
        &mut self,
        find: impl FnOnce(&M) -> Option<&K>,
        take: impl FnOnce(&mut M) -> Option<(K, V)>,
    ) -> Option<Taken<K, V>> {
        self.scope.before_write();
        let slot = self
            .log
            .has_elements()
            .then(|| self.log.slot(find(self.value)?))
            .flatten();
        take(self.value).map(|(key, value)| Taken(key, value, slot))
    }

    pub(in crate::rollback) fn remove_with(
        mut self,
        find: impl FnOnce(&M) -> Option<&K>,
        take: impl FnOnce(&mut M) -> Option<(K, V)>,
    ) -> Option<(&'a K, &'a V)> {
        let taken = self.take_by(find, take)?;
        Some(self.log.displaced(Change::Removed, taken, self.scope))
    }

    pub(super) fn claim_value_with(
        mut self,
        find: impl FnOnce(&M) -> Option<&K>,
        take: impl FnOnce(&mut M) -> Option<(K, V)>,
    ) -> Option<Claim<V>> {
        let taken = self.take_by(find, take)?;
        Some(self.claimed_value(taken))
    }

    #[inline]
    fn take_key(&mut self, key: K) -> Option<Taken<K, V>> {
        self.scope.before_write();
        let slot = self.log.slot(&key);
        self.value
            .take_entry(key)
            .map(|(key, value)| Taken(key, value, slot))
    }

    #[inline]
    pub(in crate::rollback) fn remove_key(mut self, key: K) -> Option<(&'a K, &'a V)> {
        let taken = self.take_key(key)?;
        Some(self.log.displaced(Change::Removed, taken, self.scope))
    }

    pub(in crate::rollback) fn claim_key(mut self, key: K) -> Option<Claim<V>> {
        let taken = self.take_key(key)?;
        Some(self.claimed_value(taken))
    }

    fn claimed_value(self, Taken(key, value, slot): Taken<K, V>) -> Claim<V> {
        let mut escrow = Escrow::new(Saved::new(value), self.scope);
        let claim = escrow.claim();
        self.log.keys.push(key, self.scope);
        self.log.rare().claimed_values.add(escrow);
        self.log.record(Change::ClaimedValue, slot, self.scope);
        claim
    }

    pub(super) fn claim_pair_with(
        mut self,
        find: impl FnOnce(&M) -> Option<&K>,
        take: impl FnOnce(&mut M) -> Option<(K, V)>,
    ) -> Option<Claim<(K, V)>> {
        let taken = self.take_by(find, take)?;
        Some(self.log.claimed_pair(taken, self.scope))
    }

    #[inline]
    pub(in crate::rollback) fn value_under(self, key: K) -> Option<&'a mut V>
    where
        V: Clone,
    {
        let value = self.value.find_mut(&key)?;
        self.log.save(key, value, self.scope);
        Some(value)
    }

    pub(in crate::rollback) fn edit_under(self, key: K) -> Option<Edit<'a, V>>
    where
        V: Rollback<Log: Send> + 'static,
    {
        let value = self.value.find_mut(&key)?;
        Some(self.log.element(key, self.scope).edit(value, self.scope))
    }
}

#[allow(private_bounds, reason = "so are all the methods")]
impl<'a, M: Map<K, V>, K, V> Edit<'a, M, MapLog<M, K, V>> {
    /// Gives the new value's place, and the old value.
    pub(super) fn store(self, key: K, value: V) -> (&'a mut V, Option<&'a V>)
    where
        K: Clone,
    {
        self.log.store(self.value, key, value, self.scope)
    }

    /// Makes the value's log first, so that no key is compared after the change.
    pub(super) fn store_and_edit(self, key: K, value: V) -> Edit<'a, V>
    where
        K: Clone,
        V: Rollback<Log: Send> + 'static,
    {
        let slot = self.log.make_slot(key.clone(), self.scope);
        let (place, _) = self.log.store(self.value, key, value, self.scope);
        self.log.element_in(slot).edit(place, self.scope)
    }

    /// Hands `log` the pairs that `wanted` accepts. All of the user's code runs before the first.
    fn take_all(
        &mut self,
        mut wanted: impl FnMut(&K, &V) -> bool,
        mut log: impl FnMut(&mut MapLog<M, K, V>, Taken<K, V>),
    ) {
        self.scope.before_write();
        let (mut chosen, mut visits) = (Vec::new(), 0..);
        let first_pass = self.value.extract(|key, value| {
            let visit = visits.next();
            if wanted(key, value) {
                chosen.push((visit, self.log.slot(key)));
            }
            false
        });
        first_pass.for_each(drop);
        let (mut next, mut visits) = (chosen.iter().peekable(), 0..);
        let second_pass = self.value.extract(|_, _| {
            let visit = visits.next();
            next.next_if(|(chosen, _)| *chosen == visit).is_some()
        });
        for ((_, slot), (key, value)) in chosen.iter().zip(second_pass) {
            log(self.log, Taken(key, value, *slot));
        }
    }

    /// Removes the pairs that `wanted` accepts, and lends them.
    pub(super) fn remove_where(
        mut self,
        wanted: impl FnMut(&K, &V) -> bool,
    ) -> impl ExactSizeIterator<Item = (&'a K, &'a V)> {
        let (keys, values, scope) = (self.log.keys.len(), self.log.values.len(), self.scope);
        self.take_all(wanted, |log, taken| {
            _ = log.displaced(Change::Removed, taken, scope)
        });
        (self.log.keys.since(keys).iter()).zip(self.log.values.since(values))
    }

    pub(super) fn claim_where(mut self, wanted: impl FnMut(&K, &V) -> bool) -> Vec<Claim<(K, V)>> {
        let (mut claims, scope) = (Vec::new(), self.scope);
        self.take_all(wanted, |log, taken| {
            claims.push(log.claimed_pair(taken, scope))
        });
        claims
    }
}
