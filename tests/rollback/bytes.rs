//! A buffer's undo, while the bytes that it lost at the front are still on their way back.

use bytes::BytesMut;
use unwound::TxMutex;

#[test]
fn an_overwrite_is_undone_on_both_sides_of_a_later_split() {
    let lock = TxMutex::new(BytesMut::from("abcdef"));
    let mut tx = lock.begin().unwrap();
    tx.edit().range_mut(1..5).fill(b'-');
    assert_eq!(tx.edit().split_to(2), "a-");
    drop(tx);
    assert_eq!(*lock.read().unwrap(), "abcdef");
}
