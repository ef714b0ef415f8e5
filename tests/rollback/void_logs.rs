//! What was logged inside a value is never undone once `irreversible` has changed it.

use std::collections::{BTreeMap, HashMap, VecDeque};

use support::{fail, poison_of};
use unwound::{Edit, Rollback, TxMutex};

/// Fails `write`, and returns the state that it leaves.
fn left_by<T: Rollback>(state: T, write: impl FnOnce(&mut Edit<'_, T>)) -> T {
    let lock = TxMutex::new(state);
    lock.transact(|tx| fail().inspect_err(|_| write(tx)))
        .unwrap_err();
    let report = poison_of(lock.read());
    assert!(
        report
            .undo_error()
            .unwrap()
            .contains("`irreversible` was called")
    );
    lock.clear_poison();
    lock.into_inner().ok().unwrap()
}

/// `$inner` reaches a `[1]`. `$between` is a change to what holds it, which is undone.
macro_rules! void {
    ($test:ident: $state:expr, |$tx:ident| $inner:expr, $between:expr) => {
        #[test]
        fn $test() {
            type Change = fn(&mut Vec<u8>);
            let changes: [Change; 2] = [|list| list.reverse(), Vec::clear];
            for (change, savepoint) in changes
                .into_iter()
                .flat_map(|one| [(one, Ok(())), (one, Err(()))])
            {
                let left = left_by($state(vec![1]), |$tx| {
                    $inner.push(2);
                    _ = $tx.savepoint(|$tx| {
                        change($inner.irreversible());
                        $between;
                        savepoint
                    });
                });
                let mut expected = vec![1, 2];
                change(&mut expected);
                assert_eq!(left, $state(expected));
            }
        }
    };
}

void!(in_a_vec: |list| vec![list], |tx| tx.edit(0).unwrap(), tx.on_commit(|| ()));
void!(in_a_vec_that_moves_it: |list| vec![list, vec![]], |tx| tx.edit(0).unwrap(), tx.swap(0, 1));
void!(in_a_vec_that_removes_it: |list| vec![list, vec![]], |tx| tx.edit(0).unwrap(), tx.swap_remove(0));
void!(in_a_deque: |list| VecDeque::from([list]), |tx| tx.edit(0).unwrap(), tx.push_front(vec![]));
void!(in_a_hash_map: |list| HashMap::from([(0, list)]), |tx| tx.edit(&0).unwrap(), tx.remove(&0));
void!(in_a_tree: |list| BTreeMap::from([(0, list)]), |tx| tx.edit(&0).unwrap(), tx.insert(0, vec![]));
void!(in_an_option: Some, |tx| tx.edit().unwrap(), tx.on_commit(|| ()));
void!(in_a_tuple: |list| (list, 0), |tx| tx.fields().0, *tx.fields().1 += 1);
void!(two_deep: |list| vec![vec![list]], |tx| tx.edit(0).unwrap().edit(0).unwrap(), tx.clear());

#[test]
fn the_neighbours_are_still_undone() {
    let left = left_by(vec![vec![1], vec![7]], |tx| {
        tx.edit(0).unwrap().push(2);
        tx.edit(1).unwrap().push(8);
        _ = tx.savepoint(|tx| {
            tx.insert(0, vec![]);
            tx.edit(1).unwrap().irreversible().reverse();
            fail()
        });
    });
    assert_eq!(left, [vec![2, 1], vec![7]]);
}

#[test]
fn a_void_element_is_followed_back_through_a_retain() {
    let left = left_by(vec![vec![0], vec![1], vec![5]], |tx| {
        tx.edit(1).unwrap().push(2);
        _ = tx.savepoint(|tx| {
            tx.retain(|list| list[0] != 0);
            tx.edit(0).unwrap().irreversible().reverse();
            fail()
        });
    });
    assert_eq!(left, [vec![0], vec![2, 1], vec![5]]);
}
