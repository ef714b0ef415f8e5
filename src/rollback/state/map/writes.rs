//! The logged writes that the methods of every map are made of.

use std::borrow::Borrow;

use super::log::{Change, MapLog};
use super::storage::{Keyed, Map};
use crate::rollback::contract::Escrow;
use crate::rollback::machinery::{
    LOGGED, Save, Saved, is_bulky, is_cheap_to_log_again, swap, take_where,
};
use crate::rollback::{Claim, Edit, IterMut, Rollback, Scope};

pub(super) const UNSTABLE: &str =
    "the key was looked up a moment ago, so its `Hash`, `Eq` or `Ord` is unstable";

/// The record of a value that has left the map, and the scope that took it.
type Taken<'a> = (Option<usize>, Scope<'a>);

/// Apart from the call that takes the pair, since a debug build gives each copy of it its own room.
#[inline]
fn hand_over<'a, M, K, V, R>(
    pair: Option<(K, V)>,
    to: (&'a mut MapLog<M, K, V>, Taken<'a>),
    log: impl FnOnce(&'a mut MapLog<M, K, V>, K, V, Taken<'a>) -> R,
) -> Option<R> {
    match pair {
        Some((key, value)) => Some(log(to.0, key, value, to.1)),
        None => None,
    }
}

impl<M: Keyed<K, V>, K, V> MapLog<M, K, V> {
    /// Prepares for a plain `&mut` to the value under `key`.
    #[inline]
    pub(in crate::rollback) fn save(&mut self, key: K, value: &V, scope: Scope<'_>)
    where
        V: Clone,
    {
        scope.before_write();
        if const { !is_cheap_to_log_again::<V>() } {
            self.edits(Some(scope));
        } else if !self.has_records() {
            self.values.push(value.clone(), scope);
            self.changes.push(Change::Copied(key), scope);
            return;
        }
        let edits = self
            .edits
            .get_mut()
            .expect("it has records, or was just made");
        let record = edits.record_of::<M>(key);
        edits.elements.clone_once(record, value);
    }

    pub(in crate::rollback) fn save_pair<'v, Q: Borrow<K>>(
        &mut self,
        (key, value): (Q, &'v mut V),
        scope: Scope<'_>,
    ) -> (Q, &'v mut V)
    where
        K: Clone,
        V: Clone,
    {
        self.save(key.borrow().clone(), value, scope);
        (key, value)
    }

    #[inline]
    pub(super) fn edit<'a>(&'a mut self, key: K, value: &'a mut V, scope: Scope<'a>) -> Edit<'a, V>
    where
        V: Rollback<Log: Send> + 'static,
    {
        let edits = self.edits(Some(scope));
        let record = edits.record_of::<M>(key);
        edits.elements.edit(record, value, scope)
    }

    /// Writes to the new value need no log, since the undo takes it out whatever it has become.
    #[inline(always)]
    pub(in crate::rollback) fn inserted(&mut self, key: K, scope: Scope<'_>) {
        self.changes.push(Change::Inserted(key), scope);
    }

    #[inline]
    pub(in crate::rollback) fn removed(
        &mut self,
        key: K,
        value: V,
        (record, scope): Taken<'_>,
    ) -> (&K, &V) {
        self.push(Change::Removed(key), record, scope);
        let value = self.values.push(value, scope);
        (
            self.changes.last().and_then(Change::key).expect(LOGGED),
            value,
        )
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
        self.stay_small(map.number_of_pairs());
        map.make_room(scope);
        let record = self.find_record(&key);
        if const { is_bulky::<V>() } {
            return self.store_bulky(map, key, vec![value], (record, scope));
        }
        let (place, old) = map.put(key.clone(), value);
        let Some(old) = old else {
            self.inserted(key, scope);
            return (place, None);
        };
        self.push(Change::Replaced(key), record, scope);
        (place, Some(self.values.push(old, scope)))
    }

    fn store_bulky<'m>(
        &mut self,
        map: &'m mut M,
        key: K,
        mut one: Vec<V>,
        (record, scope): Taken<'_>,
    ) -> (&'m mut V, Option<&V>)
    where
        K: Clone,
    {
        if map.find(&key).is_none() {
            let place = map.put_back(key.clone(), Saved::from_vec(one));
            self.inserted(key, scope);
            return (place.expect(UNSTABLE), None);
        }
        let place = map.find_mut(&key).expect(UNSTABLE);
        swap(place, &mut one[0]);
        self.push(Change::Replaced(key), record, scope);
        (place, self.values.extend_from(one, scope).last())
    }

    pub(in crate::rollback) fn claimed_value(
        &mut self,
        key: K,
        value: V,
        (record, scope): Taken<'_>,
    ) -> Claim<V> {
        let escrow = Escrow::new(Saved::new(value), scope);
        self.push(Change::ClaimedValue(key), record, scope);
        self.edits(Some(scope)).claimed_values.keep(escrow).claim()
    }

    pub(super) fn claimed_pair(
        &mut self,
        key: K,
        value: V,
        (record, scope): Taken<'_>,
    ) -> Claim<(K, V)> {
        let escrow = Escrow::new(Saved::new((key, value)), scope);
        self.push(Change::ClaimedPair, record, scope);
        self.edits(Some(scope)).claimed_pairs.keep(escrow).claim()
    }
}

/// Each removal hands its pair to `log`, which is one of the methods above that take a [`Taken`].
#[allow(private_bounds, reason = "so are all the methods")]
impl<'a, M: Keyed<K, V>, K, V> Edit<'a, M, MapLog<M, K, V>> {
    /// `find` gives the key that `take` will remove. It is called only if there are records.
    pub(super) fn take_by<R>(
        self,
        find: impl FnOnce(&M) -> Option<&K>,
        take: impl FnOnce(&mut M) -> Option<(K, V)>,
        log: impl FnOnce(&'a mut MapLog<M, K, V>, K, V, Taken<'a>) -> R,
    ) -> Option<R> {
        self.scope.before_write();
        let key = self.log.has_records().then(|| find(self.value)).flatten();
        let record = key.and_then(|key| self.log.find_record(key));
        hand_over(take(self.value), (self.log, (record, self.scope)), log)
    }

    #[inline]
    pub(in crate::rollback) fn take_key<R>(
        self,
        key: K,
        log: impl FnOnce(&'a mut MapLog<M, K, V>, K, V, Taken<'a>) -> R,
    ) -> Option<R> {
        self.scope.before_write();
        let record = self.log.find_record(&key);
        hand_over(
            self.value.take_entry(key),
            (self.log, (record, self.scope)),
            log,
        )
    }

    #[inline(always)]
    pub(in crate::rollback) fn value_under(self, key: K) -> Option<&'a mut V>
    where
        V: Clone,
    {
        self.log.stay_small(self.value.number_of_pairs());
        let value = self.value.find_mut(&key)?;
        self.log.save(key, value, self.scope);
        Some(value)
    }

    /// Iterates over `pairs`, and has `save` log each that is yielded.
    pub(in crate::rollback) fn log_each<I: Iterator, R>(
        self,
        pairs: impl FnOnce(&'a mut M) -> I,
        save: Save<MapLog<M, K, V>, I::Item, R>,
    ) -> IterMut<'a, I, MapLog<M, K, V>, R> {
        let Edit { value, log, scope } = self;
        log.stay_small(value.number_of_pairs());
        let inner = pairs(value);
        IterMut {
            inner,
            log,
            scope,
            save,
        }
    }

    #[inline(always)]
    pub(in crate::rollback) fn edit_under(self, key: K) -> Option<Edit<'a, V>>
    where
        V: Rollback<Log: Send> + 'static,
    {
        let value = self.value.find_mut(&key)?;
        Some(self.log.edit(key, value, self.scope))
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

    /// Makes the value's record first, so that no key is compared after the change.
    pub(super) fn store_and_edit(self, key: K, value: V) -> Edit<'a, V>
    where
        K: Clone,
        V: Rollback<Log: Send> + 'static,
    {
        let record = (self.log.edits(Some(self.scope))).record_of::<M>(key.clone());
        let (place, _) = self.log.store(self.value, key, value, self.scope);
        (self.log.edits(None).elements).edit(record, place, self.scope)
    }

    /// Hands `log` the pairs that `wanted` accepts. All of the user's code runs before the first.
    fn take_all(
        &mut self,
        mut wanted: impl FnMut(&K, &V) -> bool,
        mut log: impl FnMut(&mut MapLog<M, K, V>, K, V, Taken<'_>),
    ) {
        take_where(
            self.value,
            self.log,
            |log, key, value| wanted(key, value).then(|| log.find_record(key)),
            |pieces, (key, value), record| log(pieces, key, value, (record, self.scope)),
            self.scope,
        );
    }

    /// Removes the pairs that `wanted` accepts, and lends them.
    pub(super) fn remove_where(
        mut self,
        wanted: impl FnMut(&K, &V) -> bool,
    ) -> impl ExactSizeIterator<Item = (&'a K, &'a V)> {
        let (changes, values) = (self.log.changes.len(), self.log.values.len());
        self.take_all(wanted, |log, key, value, taken| {
            _ = log.removed(key, value, taken)
        });
        let keys = self.log.changes[changes..].iter();
        (keys.map(|change| change.key().expect(LOGGED))).zip(&self.log.values[values..])
    }

    pub(super) fn claim_where(mut self, wanted: impl FnMut(&K, &V) -> bool) -> Vec<Claim<(K, V)>> {
        let mut claims = Vec::new();
        self.take_all(wanted, |log, key, value, taken| {
            claims.push(log.claimed_pair(key, value, taken))
        });
        claims
    }
}
