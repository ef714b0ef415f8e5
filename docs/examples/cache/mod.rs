//! A byte cache with a size limit, which evicts the oldest puts first.
//!
//! Its methods are ordinary ones, and serve behind any lock. `Tracked` and the derive let a transaction undo them.

use std::collections::{BTreeMap, HashMap};

use unwound::{Rollback, tracked::Tracked};

#[derive(Clone, Debug, Default, PartialEq, Rollback)]
#[rollback(tracked, check = Self::check_bounds)]
pub struct ByteCache {
    pub max: usize,
    /// The bytes that the cache believes it holds.
    pub size: usize,
    pub evictions: u64,
    pub next_age: u64,
    pub entries: Tracked<HashMap<String, Entry>>,
    pub oldest_first: Tracked<BTreeMap<u64, String>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub age: u64,
    pub data: Vec<u8>,
}

#[derive(Debug, thiserror::Error)]
pub enum CacheError {
    #[error("the value does not fit in the cache")]
    TooLarge,
    #[error(transparent)]
    Lock(#[from] unwound::Error),
}

impl ByteCache {
    pub fn new(max: usize) -> Self {
        Self {
            max,
            ..Self::default()
        }
    }

    pub fn get(&self, key: &str) -> Option<&[u8]> {
        Some(&self.entries.get(key)?.data)
    }

    /// The bytes that it really holds. O(n).
    pub fn true_size(&self) -> usize {
        self.entries.values().map(|entry| entry.data.len()).sum()
    }

    /// Runs before every commit, so it keeps to what is O(1).
    fn check_bounds(&self) -> Result<(), &'static str> {
        let in_step = self.entries.len() == self.oldest_first.len();
        (in_step && self.size <= self.max)
            .then_some(())
            .ok_or("the cache is over its limit, or its index is out of step")
    }

    /// Stores or overwrites a value. After an error, the transaction brings back what it evicted.
    pub fn put(&mut self, key: &str, data: Vec<u8>) -> Result<(), CacheError> {
        self.reserve(key, data.len())?;
        self.store(key, data);
        Ok(())
    }

    /// The first half of a put: makes room, and counts the new bytes.
    pub fn reserve(&mut self, key: &str, len: usize) -> Result<(), CacheError> {
        self.remove(key);
        while self.size + len > self.max {
            let (_, oldest) = self.oldest_first.pop_first().ok_or(CacheError::TooLarge)?;
            self.size -= self.entries.remove(&oldest).map_or(0, |old| old.data.len());
            self.evictions += 1;
        }
        self.size += len;
        Ok(())
    }

    /// The second half of a put.
    pub fn store(&mut self, key: &str, data: Vec<u8>) {
        let age = self.next_age;
        self.next_age += 1;
        self.oldest_first.insert(age, key.to_owned());
        self.entries.insert(key.to_owned(), Entry { age, data });
    }

    /// Returns whether the key was there.
    pub fn remove(&mut self, key: &str) -> bool {
        let Some(old) = self.entries.remove(key) else {
            return false;
        };
        self.size -= old.data.len();
        self.oldest_first.remove(&old.age);
        true
    }
}
