//! `.ci/run` expects the derive to warn of this lock, whose version the library does not know.

#[derive(locks::Rollback)]
#[rollback(crate = locks)]
struct Cache {
    index: std::sync::Arc<parking_lot::Mutex<u8>>,
}

fn main() {
    let cache = Cache {
        index: std::sync::Arc::default(),
    };
    assert_eq!(*cache.index.lock(), 0);
}
