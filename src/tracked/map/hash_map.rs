//! The methods of a tracked `HashMap`.

use std::borrow::Borrow;
use std::collections::{HashMap, hash_map};
use std::hash::{BuildHasher, Hash};

use super::common::map_methods;
use super::writes::hash_table_methods;
use crate::tracked::collection::Mode;
use crate::tracked::{ExtractIf, Tracked};

map_methods!(HashMap<K, V, S>, hash_map, keys: [Eq + Hash], query: [Eq + Hash]);

impl<K, V, S, M: Mode<HashMap<K, V, S>>> Tracked<HashMap<K, V, S>, M> {
    /// Removes every pair. They are saved, with no clone.
    pub fn clear(&mut self) {
        match self.for_change() {
            (map, Some(journal)) => journal.removed_all(map.drain()),
            (map, None) => map.clear(),
        }
    }

    /// Removes every pair, and saves a clone of each.
    pub fn drain(&mut self) -> hash_map::Drain<'_, K, V> {
        let (map, journal) = self.for_change();
        if let Some(journal) = journal {
            for (key, value) in map.iter_mut() {
                journal.replace(journal.clone_key(key), Some(value));
            }
        }
        map.drain()
    }

    /// Keeps the pairs that `keep` accepts. `keep` may write, so each value is saved as by `get_mut`.
    pub fn retain<F: FnMut(&K, &mut V) -> bool>(&mut self, mut keep: F) {
        match self.for_lending() {
            (map, Some(journal)) => {
                map.retain(|key, value| !journal.offer(key, value, |key, value| !keep(key, value)))
            }
            (map, None) => map.retain(keep),
        }
    }

    /// Removes the pairs that `wanted` accepts, as they are yielded. Each value that it visits is saved as by
    /// `get_mut`.
    pub fn extract_if<'a, F: FnMut(&K, &mut V) -> bool + 'a>(
        &'a mut self,
        mut wanted: F,
    ) -> ExtractIf<'a, (K, V)> {
        let (map, mut journal) = self.for_lending();
        ExtractIf::new(map.extract_if(move |key, value| match &mut journal {
            Some(journal) => journal.offer(key, value, &mut wanted),
            None => wanted(key, value),
        }))
    }
}

impl<K: Eq + Hash, V, S: BuildHasher, M: Mode<HashMap<K, V, S>>> Tracked<HashMap<K, V, S>, M> {
    hash_table_methods!();

    /// Like [`get_mut`](Self::get_mut), for several keys at once.
    #[track_caller]
    pub fn get_disjoint_mut<Q: ?Sized + Eq + Hash, const N: usize>(
        &mut self,
        keys: [&Q; N],
    ) -> [Option<&mut V>; N]
    where
        K: Borrow<Q>,
    {
        if self.journal.is_some() {
            for key in keys {
                self.get_mut(key);
            }
        }
        self.parts().0.get_disjoint_mut(keys)
    }
}
