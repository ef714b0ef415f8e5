//! What the edits and the logs of an `IndexMap` and of an `IndexSet` share.

/// The methods of an edit that are the same for `$item`s of either kind.
macro_rules! methods_by_index {
    ($item:ty) => {
        /// Swaps two entries. O(1).
        ///
        /// # Panics
        ///
        /// If either index is out of range.
        pub fn swap_indices(&mut self, a: usize, b: usize) {
            self.pieces().swap_at(a, b);
        }

        /// Moves an entry, and shifts those in between. Linear in the distance.
        ///
        /// # Panics
        ///
        /// If either index is out of range.
        pub fn move_index(&mut self, from: usize, to: usize) {
            self.pieces().move_to(from, to);
        }

        /// Like [`claim`](Self::claim), by index. O(1) for the last entry.
        pub fn claim_index(&mut self, index: usize) -> Option<Claim<$item>> {
            self.pieces().claim_at(index)
        }

        /// Keeps the first `len` entries. The others move into the log.
        pub fn truncate(&mut self, len: usize) {
            self.pieces().truncate_to(len);
        }

        /// Moves every entry into the log. O(n).
        pub fn clear(&mut self) {
            self.truncate(0);
        }

        /// Makes room for `more` entries, at indexmap's cost. A rollback keeps the room.
        pub fn reserve(&mut self, more: usize) {
            self.value.reserve(more);
        }

        /// Frees the spare room, at indexmap's cost. A rollback does not bring it back.
        pub fn shrink_to_fit(&mut self) {
            self.value.shrink_to_fit();
        }
    };
}

/// The methods of `Sequence` that move whole items.
macro_rules! moves_by_index {
    () => {
        fn len(&self) -> usize {
            self.len()
        }

        fn swap(&mut self, a: usize, b: usize) {
            self.swap_indices(a, b);
        }

        fn shift(&mut self, from: usize, to: usize) {
            self.move_index(from, to);
        }

        fn take(&mut self, index: usize) -> Self::Item {
            (self.shift_remove_index(index)).expect("the index is in range")
        }

        fn put_back(&mut self, index: usize, item: Self::Item) -> Result<(), UndoError> {
            let end = self.len();
            self.extend([item]);
            let is_new = self.len() > end;
            (is_new.then(|| self.move_index(end, index))).ok_or_else(UndoError::unstable_key)
        }

        fn cut(&mut self, start: usize, count: usize) -> Vec<Self::Item> {
            self.drain(start..start + count).collect()
        }

        fn paste(&mut self, start: usize, items: Vec<Self::Item>) -> Result<(), UndoError> {
            let len = self.len() + items.len();
            let rest = self.cut(start, self.len() - start);
            self.extend(items.into_iter().chain(rest));
            ((self.len() == len).then_some(())).ok_or_else(UndoError::unstable_key)
        }
    };
}
pub(super) use {methods_by_index, moves_by_index};
