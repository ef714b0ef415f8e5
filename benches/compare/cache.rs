//! A cache put: evict one `String` key, insert one, and adjust the size.

use std::collections::HashMap;
use std::hint::black_box;
use std::rc::Rc;

use parking_lot::Mutex;
use unwound::{Error, Rollback, TxMutex};

use crate::harness::{Contender, Suite};
use crate::snapshots;

pub const VALUE: [u8; 32] = [7; 32];

/// Twice as many keys as the cache holds. Each put evicts the oldest, and inserts the next.
#[derive(Clone)]
pub struct Keys {
    all: Rc<[String]>,
    oldest: usize,
}

impl Keys {
    fn new(entries: usize) -> Self {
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
    fn next_of_initial(&mut self) -> (&str, &str) {
        if self.oldest == self.all.len() / 2 {
            self.oldest = 0;
        }
        self.next()
    }
}

#[derive(Rollback)]
struct Cache {
    size: usize,
    entries: HashMap<String, Vec<u8>>,
}

impl Cache {
    fn new(keys: &Keys) -> Self {
        let pairs = keys
            .initial()
            .iter()
            .map(|key| (key.clone(), VALUE.to_vec()));
        Self {
            size: pairs.len() * VALUE.len(),
            entries: pairs.collect(),
        }
    }
}

#[inline(never)]
fn put_bare(
    cache: &Mutex<Cache>,
    evict: &str,
    key: String,
    data: Vec<u8>,
    commit: bool,
) -> Result<(), Error> {
    let mut cache = cache.lock();
    cache.size -= cache.entries.remove(evict).unwrap().len();
    cache.size += data.len();
    cache.entries.insert(key, data);
    verdict(commit)
}

#[inline(never)]
fn put_ours(
    cache: &TxMutex<Cache>,
    evict: &str,
    key: String,
    data: Vec<u8>,
    commit: bool,
) -> Result<(), Error> {
    cache.transact(|tx| {
        let mut cache = tx.fields();
        *cache.size -= cache.entries.remove(evict).unwrap().len();
        *cache.size += data.len();
        cache.entries.insert(key, data);
        verdict(commit)
    })
}

/// What one would write by hand for this one operation: a guard that undoes it unless disarmed.
struct Undo<'a> {
    cache: &'a mut Cache,
    size: usize,
    evicted: Option<(String, Vec<u8>)>,
    inserted: Option<(String, Option<Vec<u8>>)>,
    armed: bool,
}

impl Drop for Undo<'_> {
    fn drop(&mut self) {
        if self.armed {
            match self.inserted.take() {
                Some((key, Some(old))) => _ = self.cache.entries.insert(key, old),
                Some((key, None)) => _ = self.cache.entries.remove(&key),
                None => {}
            }
            self.cache.entries.extend(self.evicted.take());
            self.cache.size = self.size;
        }
    }
}

#[inline(never)]
fn put_by_hand(
    cache: &Mutex<Cache>,
    evict: &str,
    key: String,
    data: Vec<u8>,
    commit: bool,
) -> Result<(), Error> {
    let cache = &mut *cache.lock();
    let mut undo = Undo {
        size: cache.size,
        cache,
        evicted: None,
        inserted: None,
        armed: true,
    };
    undo.evicted = undo.cache.entries.remove_entry(evict);
    undo.cache.size -= undo.evicted.as_ref().unwrap().1.len();
    undo.cache.size += data.len();
    undo.inserted = Some((key.clone(), undo.cache.entries.insert(key, data)));
    verdict(commit)?;
    undo.armed = false;
    Ok(())
}

/// Every put can still fail after its last write.
#[inline]
fn verdict(commit: bool) -> Result<(), Error> {
    if commit { Ok(()) } else { Err(Error::TimedOut) }
}

fn puts<L: From<Cache> + 'static>(
    name: &'static str,
    keys: &Keys,
    commit: bool,
    put: impl Fn(&L, &str, String, Vec<u8>, bool) -> Result<(), Error> + 'static,
) -> Contender {
    let (cache, mut keys) = (L::from(Cache::new(keys)), keys.clone());
    Contender::new(name, move || {
        let (evict, key) = if commit {
            keys.next()
        } else {
            keys.next_of_initial()
        };
        let result = put(
            &cache,
            evict,
            key.to_owned(),
            VALUE.to_vec(),
            black_box(commit),
        );
        assert_eq!(result.is_ok(), commit);
    })
}

pub fn run(suite: &mut Suite<'_>) {
    let sizes = [
        (1_000, "1,000"),
        (100_000, "100,000"),
        (1_000_000, "1,000,000"),
    ];
    for (entries, label) in sizes {
        suite.compare(&format!("cache put, {label} entries"), || {
            let keys = Keys::new(entries);
            let bare = puts("bare", &keys, true, put_bare);
            let by_hand = puts("hand-written undo", &keys, true, put_by_hand);
            let ours = puts("", &keys, true, put_ours);
            match entries {
                1_000 => vec![ours, bare.target(1.25), by_hand.target(1.05)],
                _ => vec![ours, bare.target(1.1), by_hand],
            }
        });
    }
    for (entries, label) in sizes {
        suite.compare(&format!("the same put, {label} entries"), || {
            let keys = Keys::new(entries);
            let peers = snapshots::all(&keys).map(|peer| peer.target(0.1));
            [puts("", &keys, true, put_ours)]
                .into_iter()
                .chain(peers)
                .collect()
        });
    }
    suite.compare("rollback of the put by `Err`", || {
        let keys = Keys::new(1_000);
        vec![
            puts("", &keys, false, put_ours),
            puts("its commit", &keys, true, put_ours).target(2.5),
        ]
    });
}
