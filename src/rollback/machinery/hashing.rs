//! What maps and sets share: a hasher may panic, and a hash table promises no order.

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

/// A map or a set, whose entries are `I`s, with a key `K` and a value `V`.
pub trait Extract<K, V, I> {
    /// If so, it promises to visit its entries in order. If not, they stay where they are in memory.
    const IS_SORTED: bool;

    /// Calls `f` on each entry, and removes those that it accepts. It compares no keys.
    fn extract(&mut self, f: impl FnMut(&K, &V) -> bool) -> impl Iterator<Item = I>;
}

/// Removes the entries for which `choose` gives a note, and hands each to `keep` with that note.
///
/// All of the user's code runs in a first pass, so its panic leaves nothing changed. std does not
/// promise that a second pass over a hash table has the same order, so that knows each entry by its
/// address. It then removes no wrong one, and the transaction is lost if it misses any.
pub fn take_where<C: Extract<K, V, I>, K, V, I, L, N>(
    table: &mut C,
    log: &mut L,
    mut choose: impl FnMut(&mut L, &K, &V) -> Option<N>,
    mut keep: impl FnMut(&mut L, I, N),
    scope: Scope<'_>,
) {
    let namer = || {
        let mut visits = 0..;
        move |key: &K| match C::IS_SORTED {
            true => visits.next(),
            false => Some(std::ptr::from_ref(key).addr()),
        }
    };
    scope.before_write();
    let (mut name, mut names, mut notes) = (namer(), Vec::new(), Vec::new());
    let choose_none = |key: &K, value: &V| {
        let name = name(key);
        if let Some(note) = choose(log, key, value) {
            names.push(name);
            notes.push(note);
        }
        false
    };
    table.extract(choose_none).next();

    let (mut name, mut names) = (namer(), names.into_iter().peekable());
    let mut second_pass = table.extract(|key, _| names.next_if_eq(&name(key)).is_some());
    for note in notes {
        if let Some(item) = second_pass.next() {
            keep(log, item, note);
        }
    }
    drop(second_pass);
    if names.peek().is_some() {
        scope.mark_torn(UndoError::new(
            "a hash table changed its order between two passes",
        ));
    }
}

#[cfg(test)]
mod tests {
    use super::{Extract, take_where};
    use crate::rollback::Status;

    /// A table that goes the other way at each pass, as std's would be allowed to.
    struct Fickle([Option<u8>; 3], bool);

    impl Extract<u8, (), u8> for Fickle {
        const IS_SORTED: bool = false;

        fn extract(&mut self, mut f: impl FnMut(&u8, &()) -> bool) -> impl Iterator<Item = u8> {
            self.1 = !self.1;
            let order = if self.1 { [0, 1, 2] } else { [2, 1, 0] };
            (order.into_iter()).filter_map(move |nth| self.0[nth].take_if(|key| f(key, &())))
        }
    }

    #[test]
    fn a_table_that_changes_its_order_loses_no_wrong_entry_and_is_noticed() {
        for (last_wanted, is_noticed) in [(1, false), (2, true)] {
            let (mut table, mut status) = (Fickle([1, 2, 3].map(Some), false), Status::default());
            let choose = |(): &mut (), key: &u8, (): &()| (*key <= last_wanted).then_some(());
            take_where(
                &mut table,
                &mut (),
                choose,
                |(), key, ()| assert_eq!(key, 1),
                status.scope(),
            );
            assert_eq!(table.0, [None, Some(2), Some(3)]);
            assert_eq!(status.verify().is_err(), is_noticed);
        }
    }
}
