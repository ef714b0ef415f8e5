//! The cache's writes on a plain `&mut`, for the model.

use crate::cache::{ByteCache, CacheError, Entry};

pub fn reserve(cache: &mut ByteCache, key: &str, len: usize) -> Result<(), CacheError> {
    remove(cache, key);
    while cache.size + len > cache.max {
        let oldest = cache.oldest_first.values().next().cloned();
        remove(cache, &oldest.ok_or(CacheError::TooLarge)?);
        cache.evictions += 1;
    }
    cache.size += len;
    Ok(())
}

pub fn store(cache: &mut ByteCache, key: &str, data: Vec<u8>) {
    let age = cache.next_age;
    cache.next_age += 1;
    cache.oldest_first.insert(age, key.to_owned());
    cache.entries.insert(key.to_owned(), Entry { age, data });
}

pub fn remove(cache: &mut ByteCache, key: &str) -> bool {
    let old = cache.entries.remove(key);
    if let Some(old) = &old {
        cache.size -= old.data.len();
        cache.oldest_first.remove(&old.age);
    }
    old.is_some()
}
