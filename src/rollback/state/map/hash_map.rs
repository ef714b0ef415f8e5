//! The `Edit` of a `HashMap`.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, RandomState};

use super::common::map_edit;
use crate::rollback::contract::edit_page;
use crate::rollback::machinery::rehash;

edit_page! {
    /// A `HashMap` in a transaction. It has std's method names.
    ///
    /// A removed or replaced value moves into the undo log, so that a rollback can put it back. So
    /// where std returns the value, these methods *lend* it: they return a reference into the log. To
    /// own it, use [`claim`](Self::claim).
    ///
    /// A *lookup* is O(1), and undoing a change costs one. The log needs its own copy of each key
    /// that stays in the map, so those methods clone the key; `Arc<str>` makes that cheap. A call
    /// that panics leaves none of its changes.
    ///
    /// | It lacks | Write instead |
    /// |---|---|
    /// | `extract_if` | [`claim_if`](Self::claim_if) |
    /// | a `retain` that writes | a [`cursor`](Self::cursor), then [`retain`](Self::retain) |
    /// | `get_disjoint_mut` | one [`get_mut`](Self::get_mut) or [`edit`](Self::edit) after the other |
    /// | `try_reserve`, `shrink_to` | [`reserve`](Self::reserve), [`shrink_to_fit`](Self::shrink_to_fit) |
    HashMapEdit<'a, K, V, S = RandomState> = crate::Edit<'a, HashMap<K, V, S>>;
}

map_edit!(HashMapEdit, hash_map::HashMap<K: [Eq + Hash], V, S: BuildHasher>);

impl<K: Eq + Hash, V, S: BuildHasher> HashMapEdit<'_, K, V, S> {
    /// Makes room for `more` pairs, at std's cost. A rollback keeps the room.
    pub fn reserve(&mut self, more: usize) {
        rehash(
            self.value,
            |map| map.reserve(more),
            HashMap::len,
            self.scope,
        );
    }

    /// Frees the spare room, at std's cost. A rollback does not bring it back.
    pub fn shrink_to_fit(&mut self) {
        rehash(self.value, HashMap::shrink_to_fit, HashMap::len, self.scope);
    }
}
