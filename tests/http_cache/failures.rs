//! The handler of a put, failed at each of its writes and dropped at its await.

use std::sync::Arc;

use axum::extract::{Path, Query, State};
use unwound::testing::check_failures;
use unwound::tokio::TxRwLock;

use crate::cache::ByteCache;
use crate::server::put;

#[test]
fn a_put_is_all_or_none_wherever_it_fails() -> anyhow::Result<()> {
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime.enable_time().build()?;
    check_failures(|faults| {
        let cache = Arc::new(TxRwLock::new(ByteCache::new(5)));
        let store = |key: &str| {
            let options = Query([("delay_ms".into(), 1)].into());
            put(
                State(cache.clone()),
                Path(key.into()),
                options,
                Ok("abc".into()),
            )
        };
        runtime.block_on(store("old")).unwrap();
        let is_stored = runtime
            .block_on(faults.during_async(store("new")))
            .is_some();
        let cache = cache.try_read().unwrap();
        assert_eq!((cache.size, cache.true_size()), (3, 3));
        assert!(cache.get(if is_stored { "new" } else { "old" }).is_some());
    })?;
    Ok(())
}
