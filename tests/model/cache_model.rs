//! The byte cache, against the same cache with no log.

use proptest::collection::vec;
use proptest::sample::select;
use unwound::TxMutex;

use crate::cache::ByteCache;
use crate::config::for_all;
use crate::ending::{EXITS, Exit, FORMS, succeeds};
use crate::unlogged;

const MAX: usize = 12;

#[test]
fn the_cache_keeps_exactly_the_writes_that_finished() {
    // A length of 0 removes the key, and one above `MAX` fails after evicting everything.
    let write = (select(&FORMS), 0..6_u8, 0..MAX + 3, select(&EXITS));
    for_all(vec(write, 0..40), |writes| {
        let (lock, mut model) = (TxMutex::new(ByteCache::new(MAX)), ByteCache::new(MAX));
        for (form, key, len, exit) in writes {
            let key = key.to_string();
            let done = succeeds(|| {
                form.run(&lock, |tx| {
                    let mut cache = tx.fields();
                    if len == 0 {
                        cache.remove(&key);
                    } else if cache.put(&key, vec![1; len]).is_err() {
                        return Exit::Error.take();
                    }
                    exit.take()
                })
            });
            assert_eq!(done, exit == Exit::Commit && len <= MAX);
            if done && len == 0 {
                unlogged::remove(&mut model, &key);
            } else if done {
                unlogged::reserve(&mut model, &key, len).unwrap();
                unlogged::store(&mut model, &key, vec![1; len]);
            }
            let cache = lock.read().unwrap();
            assert_eq!(*cache, model);
            assert_eq!(cache.get(&key), model.get(&key));
            assert_eq!(cache.size, cache.true_size());
        }
    });
}
