//! A cache put: evict one `String` key, insert one, and adjust the size.

use std::collections::HashMap;
use std::hint::black_box;

use parking_lot::Mutex;
use unwound::tracked::Tracked;
use unwound::{Error, Rollback, TxMutex};

use crate::keys::{Keys, VALUE};
use crate::snapshots;
use crate::work::{Contender, Work, with_commas};

#[derive(Default, Rollback)]
struct Cache {
    size: usize,
    entries: HashMap<String, Vec<u8>>,
}

#[derive(Default, Rollback)]
#[rollback(tracked)]
struct TrackedCache {
    size: usize,
    entries: Tracked<HashMap<String, Vec<u8>>>,
}

/// The callers that a cache has besides its put. They fill it before each measurement.
trait Locked: Default {
    fn reserve(&self, entries: usize);
    fn store(&self, key: &str);
    fn recount(&self);

    fn filled(keys: &Keys) -> Self {
        let cache = Self::default();
        cache.reserve(keys.initial().len());
        keys.initial().iter().for_each(|key| cache.store(key));
        cache.recount();
        cache
    }
}

impl Locked for Mutex<Cache> {
    #[inline(never)]
    fn reserve(&self, entries: usize) {
        self.lock().entries.reserve(entries);
    }

    #[inline(never)]
    fn store(&self, key: &str) {
        self.lock().entries.insert(key.to_owned(), VALUE.to_vec());
    }

    #[inline(never)]
    fn recount(&self) {
        let mut cache = self.lock();
        cache.size = cache.entries.values().map(Vec::len).sum();
    }
}

impl Locked for TxMutex<Cache> {
    #[inline(never)]
    fn reserve(&self, entries: usize) {
        self.update(|tx| tx.fields().entries.reserve(entries))
            .unwrap();
    }

    #[inline(never)]
    fn store(&self, key: &str) {
        self.update(|tx| _ = tx.fields().entries.insert(key.to_owned(), VALUE.to_vec()))
            .unwrap();
    }

    #[inline(never)]
    fn recount(&self) {
        self.update(|tx| *tx.fields().size = tx.entries.values().map(Vec::len).sum())
            .unwrap();
    }
}

impl Locked for TxMutex<TrackedCache> {
    #[inline(never)]
    fn reserve(&self, entries: usize) {
        self.update(|cache| cache.entries.reserve(entries)).unwrap();
    }

    #[inline(never)]
    fn store(&self, key: &str) {
        self.update(|cache| _ = cache.entries.insert(key.to_owned(), VALUE.to_vec()))
            .unwrap();
    }

    #[inline(never)]
    fn recount(&self) {
        self.update(|cache| cache.size = cache.entries.values().map(Vec::len).sum())
            .unwrap();
    }
}

#[inline(never)]
fn put_tracked(
    cache: &TxMutex<TrackedCache>,
    evict: &str,
    key: String,
    data: Vec<u8>,
    commit: bool,
) -> Result<(), Error> {
    cache.transact(|cache| {
        cache.size -= cache.entries.remove(evict).unwrap().len();
        cache.size += data.len();
        cache.entries.insert(key, data);
        verdict(commit)
    })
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
pub fn verdict(commit: bool) -> Result<(), Error> {
    if commit { Ok(()) } else { Err(Error::TimedOut) }
}

fn puts<L: Locked + 'static>(
    name: &'static str,
    keys: &Keys,
    commit: bool,
    put: impl Fn(&L, &str, String, Vec<u8>, bool) -> Result<(), Error> + 'static,
) -> Contender {
    let (cache, mut keys) = (L::filled(keys), keys.clone());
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

pub fn works() -> Vec<Work> {
    const SIZES: [usize; 3] = [1_000, 100_000, 1_000_000];
    let beside_bare = SIZES.map(|entries| {
        let contenders = move || {
            let keys = Keys::new(entries);
            vec![
                puts("", &keys, true, put_ours),
                puts("bare", &keys, true, put_bare),
                puts("hand-written undo", &keys, true, put_by_hand),
            ]
        };
        Work::new(
            format!("cache put, {} entries", with_commas(entries)),
            contenders,
        )
        .counted((entries == SIZES[0]).then_some(20_000))
    });
    let beside_snapshots = SIZES.map(|entries| {
        let contenders = move || {
            let keys = Keys::new(entries);
            let mut all = vec![puts("", &keys, true, put_ours)];
            all.extend(snapshots::all(&keys));
            all
        };
        Work::new(
            format!("the same put, {} entries", with_commas(entries)),
            contenders,
        )
        .counted((entries == SIZES[0]).then_some(2_000))
    });
    let rollback = Work::new("rollback of the put by `Err`", || {
        let keys = Keys::new(SIZES[0]);
        vec![
            puts("", &keys, false, put_ours),
            puts("hand-written undo", &keys, false, put_by_hand),
            puts("its commit", &keys, true, put_ours),
        ]
    });
    let tracked = [
        ("cache put, 1,000 entries", true),
        ("rollback of the put by `Err`", false),
    ]
    .map(|(name, commit)| {
        Work::new(format!("tracked: {name}"), move || {
            let keys = Keys::new(SIZES[0]);
            vec![
                puts("", &keys, commit, put_tracked),
                puts("hand-written undo", &keys, commit, put_by_hand),
            ]
        })
    });
    (beside_bare
        .into_iter()
        .chain(beside_snapshots)
        .chain([rollback]))
    .chain(tracked)
    .collect()
}
