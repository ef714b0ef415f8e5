//! The cache put in libraries that roll back by keeping the old version.
//!
//! They all copy entries, so they get keys and values that are cheap to clone.

use std::collections::HashMap;
use std::hint::black_box;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::keys::{Keys, VALUE};
use crate::work::Contender;

type Key = Arc<str>;
type Value = Arc<[u8]>;

pub fn all(keys: &Keys) -> [Contender; 3] {
    [
        cloning(
            "imbl snapshot",
            keys,
            |map: &mut imbl::HashMap<_, _>, evict, key, data| {
                let old = map.remove(evict);
                map.insert(key, data);
                old
            },
        ),
        concread(keys),
        cloning(
            "full clone",
            keys,
            |map: &mut HashMap<_, _>, evict, key, data| {
                let old = map.remove(evict);
                map.insert(key, data);
                old
            },
        ),
    ]
}

fn pairs(keys: &Keys) -> impl ExactSizeIterator<Item = (Key, Value)> {
    (keys.initial().iter()).map(|key| (key.as_str().into(), VALUE.into()))
}

/// Writes to a clone of the state, and commits by putting it in the state's place.
fn cloning<M: Clone + FromIterator<(Key, Value)> + 'static>(
    name: &'static str,
    keys: &Keys,
    replace: impl Fn(&mut M, &str, Key, Value) -> Option<Value> + 'static,
) -> Contender {
    let cache = Mutex::new((pairs(keys).len() * VALUE.len(), M::from_iter(pairs(keys))));
    let mut keys = keys.clone();
    Contender::new(name, move || {
        let (evict, key) = keys.next();
        let mut cache = black_box(&cache).lock();
        let (mut size, mut map) = cache.clone();
        size -= replace(&mut map, evict, key.into(), VALUE.into())
            .unwrap()
            .len();
        *cache = (size + VALUE.len(), map);
    })
}

/// The size is kept outside the map, where it costs concread nothing.
fn concread(keys: &Keys) -> Contender {
    let map: concread::hashmap::HashMap<Key, Value> = pairs(keys).collect();
    let (mut size, mut keys) = (pairs(keys).len() * VALUE.len(), keys.clone());
    // Its `remove` takes no borrowed key, so the keys to evict are kept at hand.
    let mut oldest_first: std::collections::VecDeque<Key> =
        pairs(&keys).map(|(key, _)| key).collect();
    Contender::new("concread", move || {
        let key = Key::from(keys.next().1);
        oldest_first.push_back(Arc::clone(&key));
        let mut tx = map.write();
        size -= tx.remove(&oldest_first.pop_front().unwrap()).unwrap().len();
        tx.insert(key, VALUE.into());
        tx.commit();
        size = black_box(size + VALUE.len());
    })
}
