//! Keeping the log of a map in proportion to the map, however often its values are overwritten.

use super::log::{COPIES_BEFORE_THINNING, Change, MapLog};
use super::storage::Keyed;
use crate::rollback::machinery::{HeapList, is_cheap_to_log_again};

impl<M: Keyed<K, V>, K, V> MapLog<M, K, V> {
    /// Comes before a write in place to a map of `len` values.
    #[inline(always)]
    pub(super) fn stay_small(&mut self, len: usize) {
        if const { is_cheap_to_log_again::<V>() } && self.values.len() >= self.limit {
            self.thin(len);
        }
    }

    /// Forgets each overwrite of a key that has an earlier change, since undoing that one is enough.
    #[cold]
    #[inline(never)]
    fn thin(&mut self, len: usize) {
        // Their keys are dropped once the log is whole again.
        let mut forgotten = HeapList::default();
        if self.values.len() >= 2 * len {
            let numbered = (self.edits.get()).map_or(0, |edits| edits.elements.numbered_changes());
            let (changes, values) = (&mut *self.changes, &mut *self.values);
            let repeats = M::repeats(changes.len(), &|nth| changes[nth].key());
            let (mut kept, mut kept_values, mut next_value) = (0, 0, 0);
            for (nth, is_repeat) in repeats.into_iter().enumerate() {
                let is_overwrite = matches!(changes[nth], Change::Replaced(_) | Change::Copied(_));
                let has_value = is_overwrite || matches!(changes[nth], Change::Removed(_));
                if !(is_overwrite && is_repeat && nth >= numbered) {
                    changes.swap(kept, nth);
                    kept += 1;
                    if has_value {
                        values.swap(kept_values, next_value);
                        kept_values += 1;
                    }
                }
                next_value += usize::from(has_value);
            }
            while self.changes.len() > kept {
                self.changes.retire_last(&mut forgotten);
                self.values.pop();
            }
        }
        self.limit = COPIES_BEFORE_THINNING.max(2 * self.changes.len());
    }
}
