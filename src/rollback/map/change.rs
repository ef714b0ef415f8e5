//! The changes to a map, and how each is taken back.

use std::mem;

use super::MapLog;
use super::storage::Map;
use crate::rollback::claim::Escrow;
use crate::rollback::journal::{Change, Journal};
use crate::rollback::kept::Kept;
use crate::rollback::nested::Nested;
use crate::rollback::{UndoError, Violation};

pub enum MapChange<K, V> {
    Inserted(Kept<K>),
    Overwritten(Kept<K>, Kept<V>),
    Removed(Kept<K>, Kept<V>),
    Claimed(Kept<K>, Escrow<V>),
    Drained(Vec<(Kept<K>, Kept<V>)>),
    Edited(Kept<K>, Box<dyn Nested<V>>),
}

use MapChange::{Claimed, Drained, Edited, Inserted, Overwritten, Removed};

impl<K, V> MapChange<K, V> {
    /// The entry that the change displaced, if it displaced one.
    #[inline]
    pub(super) fn displaced(&self) -> Option<(&K, &V)> {
        match self {
            Overwritten(key, old) | Removed(key, old) => Some((key.get(), old.get())),
            Inserted(_) | Claimed(..) | Drained(_) | Edited(..) => None,
        }
    }
}

fn put_back<K, V>(map: &mut impl Map<K, V>, key: Kept<K>, old: Kept<V>) -> Result<(), UndoError> {
    let (_, clash) = map.put(key.into_inner(), old.into_inner());
    clash.map_or(Ok(()), |_| Err(UndoError::unstable_key()))
}

impl<M: Map<K, V>, K, V> Change<M> for MapChange<K, V> {
    fn revert(self, map: &mut M, journal: &mut Journal<Self>) -> Result<(), UndoError> {
        let needs_drop = mem::needs_drop::<(K, V)>();
        match self {
            Inserted(key) => {
                let (stored, value) = map.take(key.get()).ok_or_else(UndoError::unstable_key)?;
                journal.retire(Removed(Kept::new(stored), Kept::new(value)), needs_drop);
                journal.retire(Inserted(key), needs_drop);
            }
            Overwritten(key, mut old) => {
                old.swap(
                    map.find_mut(key.get())
                        .ok_or_else(UndoError::unstable_key)?,
                );
                journal.retire(Overwritten(key, old), needs_drop);
            }
            Removed(key, old) => put_back(map, key, old)?,
            Claimed(key, old) => put_back(map, key, old.take_back())?,
            Drained(old) => (old.into_iter()).try_for_each(|(key, old)| put_back(map, key, old))?,
            Edited(key, mut log) => {
                let undone = match map.find_mut(key.get()) {
                    Some(value) => log.undo(value),
                    None => Err(UndoError::unstable_key()),
                };
                journal.retire(Edited(key, log), true);
                return undone;
            }
        }
        Ok(())
    }

    #[inline]
    fn is_nested(&self) -> bool {
        matches!(self, Edited(..))
    }

    fn is_idle(&self) -> bool {
        matches!(self, Edited(_, log) if log.is_empty())
    }

    #[inline]
    fn needs_drop(&self) -> bool {
        mem::needs_drop::<(K, V)>() || matches!(self, Claimed(..) | Drained(_) | Edited(..))
    }
}

/// Checks the values that were written through `edit`.
#[inline]
pub(super) fn check_edited<M: Map<K, V>, K, V>(
    map: &M,
    log: &MapLog<M, K, V>,
) -> Result<(), Violation> {
    log.check_nested(move |journal| {
        journal.iter().try_for_each(|change| match change {
            Edited(key, log) => (map.find(key.get())).map_or(Ok(()), |(_, v)| log.check_written(v)),
            _ => Ok(()),
        })
    })
}
