//! Resizing a hash table whose hasher may panic.

use std::panic::resume_unwind;

use crate::report::attempt;
use crate::rollback::{Scope, UndoError};

/// Runs `resize`. Before an insertion, that makes sure that the insertion itself cannot rehash.
///
/// When std's table rehashes in place and the hasher panics, it drops the entries that it has not
/// yet placed. No log can bring those back, so the transaction is marked as torn.
#[cold]
pub fn rehash<C>(
    table: &mut C,
    resize: impl FnOnce(&mut C),
    len: fn(&C) -> usize,
    scope: Scope<'_>,
) {
    let before = len(table);
    if let Err(payload) = attempt(|| resize(table)) {
        if len(table) != before {
            let reason = "a hasher panicked during a rehash, and the table lost entries";
            scope.mark_torn(UndoError::new(reason));
        }
        resume_unwind(payload);
    }
}
