//! The log of a `HashMap` or a `BTreeMap`.

mod change;
mod entry;
mod methods;
mod storage;

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use super::journal::Journal;
use super::replace::Replaceable;
use super::{Rollback, Violation};
use change::MapChange;
pub use entry::{Entry, OccupiedEntry, VacantEntry};

type MapLog<M, K, V> = Replaceable<M, Journal<MapChange<K, V>>>;

impl<K: Eq + Hash, V, S: BuildHasher> Rollback for HashMap<K, V, S> {
    type Log = MapLog<Self, K, V>;

    #[inline]
    fn check_changes(&self, log: &Self::Log) -> Result<(), Violation> {
        change::check_edited(self, log)
    }
}

impl<K: Ord, V> Rollback for BTreeMap<K, V> {
    type Log = MapLog<Self, K, V>;

    #[inline]
    fn check_changes(&self, log: &Self::Log) -> Result<(), Violation> {
        change::check_edited(self, log)
    }
}
