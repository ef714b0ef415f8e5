use support::assert_mentions;
use unwound::{Mutex, RwLock, TxCell, TxMutex, TxRwLock, policy};

#[test]
fn a_lock_is_its_value_and_poison_is_an_error() {
    macro_rules! check {
        ($($lock:ident),*) => {$(
            let lock: $lock<Vec<u8>, policy::Strict> = serde_json::from_str("[1,2]").unwrap();
            assert_eq!(serde_json::to_string(&lock).unwrap(), "[1,2]");
            lock.poison("no disk");
            assert_mentions(serde_json::to_string(&lock).unwrap_err(), &["no disk"]);
        )*};
    }
    check!(Mutex, RwLock, TxMutex, TxRwLock, TxCell);
}

#[test]
fn serialising_a_lock_that_this_thread_holds_is_an_error() {
    let lock = Mutex::new(1);
    let _guard = lock.lock().unwrap();
    assert_mentions(
        serde_json::to_string(&lock).unwrap_err(),
        &["already holds"],
    );
}
