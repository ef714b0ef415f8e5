//! The keys and the value of the cache put, for every contender.

use std::rc::Rc;

pub const VALUE: [u8; 32] = [7; 32];

/// Twice as many keys as the cache holds. Each put evicts the oldest, and inserts the next.
#[derive(Clone)]
pub struct Keys {
    all: Rc<[String]>,
    oldest: usize,
}

impl Keys {
    pub fn new(entries: usize) -> Self {
        let all = (0..2 * entries).map(|n| format!("key-{n:012}")).collect();
        Self { all, oldest: 0 }
    }

    pub fn initial(&self) -> &[String] {
        &self.all[..self.all.len() / 2]
    }

    /// The key to evict, and the key to insert.
    #[inline]
    pub fn next(&mut self) -> (&str, &str) {
        let (len, oldest) = (self.all.len(), self.oldest);
        self.oldest = if oldest + 1 == len { 0 } else { oldest + 1 };
        let newest = if oldest < len / 2 {
            oldest + len / 2
        } else {
            oldest - len / 2
        };
        (&self.all[oldest], &self.all[newest])
    }

    /// The same, for puts that are rolled back, and so leave the first keys in the cache.
    #[inline]
    pub fn next_of_initial(&mut self) -> (&str, &str) {
        if self.oldest == self.all.len() / 2 {
            self.oldest = 0;
        }
        self.next()
    }
}
