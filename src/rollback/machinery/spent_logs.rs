//! Logs that will never be undone.

use std::mem;

use super::HeapList;
use crate::rollback::Log;

/// Logs that were undone or set aside. They cannot just be dropped, since they may own values and closures
/// that must outlive the lock. They are merged where that is safe, so that a loop takes memory only for
/// what it discarded.
pub struct SpentLogs<L>(HeapList<L>);

default_by_fields! { SpentLogs<L> { 0 } }

impl<L> SpentLogs<L> {
    /// Takes all that `log` has. It is left owning nothing, and must not be used again.
    pub fn keep<T>(&mut self, log: &mut L)
    where
        L: Log<T>,
    {
        // A `T` with no destructor holds no collection, so neither merge calls `Hash` or `Ord`.
        let may_merge = !L::__FOREIGN && (!mem::needs_drop::<T>() || log.is_empty());
        match self.0.last_mut() {
            Some(last) if may_merge => last.__absorb(log),
            _ => self.push(log),
        }
    }

    /// Out of line, since a merge recurses, and a debug build puts the log on the stack.
    #[inline(never)]
    fn push(&mut self, log: &mut L)
    where
        L: Default,
    {
        self.0.as_vec().push(mem::take(log));
    }

    /// Takes the logs of `other`, at the cost of the shorter list.
    pub fn absorb<T>(&mut self, other: &mut Self)
    where
        L: Log<T>,
    {
        if other.0.len() > self.0.len() {
            mem::swap(self, other);
        }
        for log in other.0.iter_mut() {
            self.keep(log);
        }
        other.0.as_vec().clear();
    }

    pub fn as_mut_slice(&mut self) -> &mut [L] {
        &mut self.0
    }

    pub fn as_slice(&self) -> &[L] {
        &self.0
    }
}
