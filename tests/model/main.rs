//! Every logged operation, against std's own collections and against failing user code.

#![cfg(all(feature = "derive", not(loom)))]

#[path = "../../docs/examples/cache/mod.rs"]
mod cache;
#[path = "../../docs/examples/cache/unlogged.rs"]
mod unlogged;

mod cache_model;
mod config;
mod deep;
mod ending;
mod faults;
mod machine;
mod nested;
mod seen;
mod subjects;
mod touchy;

/// Runs both kinds of test on each subject.
macro_rules! test_each {
    ($($name:ident: $subject:ty,)*) => {$(
        mod $name {
            #[test]
            fn matches_a_clone_and_restore_model() {
                crate::machine::check::<$subject>();
            }

            #[test]
            fn is_never_torn_by_a_panic_in_user_code() {
                crate::faults::check::<$subject>();
            }
        }
    )*};
}

test_each! {
    vec: crate::subjects::List,
    vec_deque: crate::subjects::Deque,
    hash_map: crate::subjects::Table,
    btree_map: crate::subjects::Tree,
    hash_set: crate::subjects::Bag,
    btree_set: crate::subjects::Sorted,
    derived: crate::nested::World,
}
