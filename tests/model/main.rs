//! Every logged operation, against std's own collections and against failing user code.

#![cfg(all(feature = "derive", not(loom)))]

#[path = "../cache/mod.rs"]
mod cache;
#[path = "../cache/unlogged.rs"]
mod unlogged;

mod cache_model;
mod config;
mod deep;
mod effects;
mod element;
mod ending;
mod faults;
mod machine;
mod seen;
mod subjects;
mod touchy;

/// Runs the random model on each subject, and the failing user code on those marked `+ faults`.
macro_rules! test_each {
    (cases: $cases:literal; $($(#[$cfg:meta])? $name:ident: [$subject:ty] $(+ $faults:ident)?,)*) => {$(
        $(#[$cfg])?
        mod $name {
            #[allow(unused_imports, reason = "each subject names a few")]
            use crate::{element::Above, subjects::*, touchy::Touchy};

            #[test]
            fn matches_a_clone_and_restore_model() {
                crate::machine::check::<$subject>($cases);
            }

            $(
                #[test]
                fn is_never_torn_by_a_panic_in_user_code() {
                    crate::$faults::check::<$subject>();
                }
            )?
        }
    )*};
}

test_each! {
    cases: 256;
    vec: [List] + faults,
    vec_deque: [Deque] + faults,
    hash_map: [Table] + faults,
    btree_map: [Tree] + faults,
    hash_set: [Bag] + faults,
    btree_set: [Sorted] + faults,
    derived: [nested::World] + faults,
    binary_heap: [heap::Heap] + faults,
    option_box_array_and_tuple: [holders::Holders<Touchy>] + faults,
    manual_field: [manual::Foreign] + faults,
    string: [String],
    byte_sinks: [buffers::Sinks],
    btree_map_of_bytes: [Tree<u8>],
    #[cfg(feature = "bytes")] bytes_mut: [bytes::BytesMut],
    #[cfg(feature = "indexmap")] index_map: [indexed::Map] + faults,
    #[cfg(feature = "indexmap")] index_set: [indexed::Set] + faults,
    #[cfg(feature = "slab")] slab_of_values: [slab::Slab<Touchy>] + faults,
}

// Above 64 bytes a saved value is boxed, a little above 128 a log has no room inline, and above
// 1,024 an element stays off the stack.
test_each! {
    cases: 96;
    holders_above_64_bytes: [holders::Holders<Above<64>>],
    vec_above_64_bytes: [List<Above<64>>],
    binary_heap_above_64_bytes: [heap::Heap<Above<64>>],
    hash_map_above_128_bytes: [Table<Above<136>>],
    btree_set_above_128_bytes: [Sorted<Above<136>>],
    vec_deque_above_128_bytes: [Deque<Above<136>>],
    vec_above_1024_bytes: [List<Above<1024>>] + faults,
    vec_deque_above_1024_bytes: [Deque<Above<1024>>],
    #[cfg(feature = "indexmap")] index_map_above_1024_bytes: [indexed::Map<Above<1024>>],
}
