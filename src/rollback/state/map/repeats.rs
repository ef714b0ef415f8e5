//! Finding the keys that a log has more than once.
//!
//! Each function says, for each of `count` keys, whether an earlier one is equal. They work through
//! trait objects, so that the hash table and the sort are compiled once for all types of key.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash};

use foldhash::HashMap;
use foldhash::fast::RandomState;

pub type Keys<'a, 'k, K> = &'a dyn Fn(usize) -> Option<&'k K>;

pub fn repeats_hashed<K: Eq + Hash>(count: usize, key: Keys<'_, '_, K>) -> Vec<bool> {
    fn find(
        count: usize,
        hash: &dyn Fn(usize) -> u64,
        eq: &dyn Fn(usize, usize) -> bool,
    ) -> Vec<bool> {
        let mut first_by_hash = HashMap::default();
        Vec::from_iter((0..count).map(|nth| {
            let first = *first_by_hash.entry(hash(nth)).or_insert(nth);
            first < nth && eq(first, nth)
        }))
    }
    let hasher = RandomState::default();
    find(count, &|nth| hasher.hash_one(key(nth)), &|a, b| {
        key(a) == key(b)
    })
}

pub fn repeats_sorted<K: Ord>(count: usize, key: Keys<'_, '_, K>) -> Vec<bool> {
    fn find(count: usize, cmp: &dyn Fn(usize, usize) -> Ordering) -> Vec<bool> {
        let (mut sorted, mut repeats) = (Vec::from_iter(0..count), vec![false; count]);
        sorted.sort_by(|&a, &b| cmp(a, b));
        for pair in sorted.windows(2) {
            repeats[pair[1]] = cmp(pair[0], pair[1]).is_eq();
        }
        repeats
    }
    find(count, &|a, b| key(a).cmp(&key(b)))
}
