//! Savepoints nested thousands deep.

use std::collections::{HashMap, VecDeque};

use support::{on_a_stack_of, saved};
use unwound::{Edit, Rollback};

use crate::counted::{Group, cost, grow};

#[derive(Rollback)]
struct State {
    queue: VecDeque<Group>,
    map: HashMap<usize, Group>,
    array: Box<[u8]>,
    text: String,
}

type Write = fn(&mut Edit<'_, State>, usize);

fn nest(tx: &mut Edit<'_, State>, depth: usize, write: Write) {
    if depth > 0 {
        write(tx, depth);
        saved(tx, |tx| nest(tx, depth - 1, write));
        write(tx, depth);
    }
}

#[test]
fn all_that_is_allocated_is_linear_in_the_depth() {
    let writes: [Write; 8] = [
        |tx, _| tx.fields().queue.push_back(Group::default()),
        |tx, n| _ = tx.fields().map.insert(n, Group::default()),
        |tx, _| grow(tx.fields().queue.edit(0).unwrap()),
        |tx, n| grow(tx.fields().queue.edit(n).unwrap()),
        |tx, n| grow(tx.fields().map.entry(n).edit_or_default()),
        |tx, n| *tx.fields().array.edit(n).unwrap() += 1,
        |tx, _| _ = (tx.fields().queue.claim_back(), tx.on_commit(|| ())),
        |tx, _| tx.fields().text.set("text".into()),
    ];
    let state = || State {
        queue: vec![Group::default(); 7_000].into(),
        map: HashMap::new(),
        array: vec![0; 7_000].into(),
        text: String::new(),
    };
    let run = move || {
        for (n, write) in writes.into_iter().enumerate() {
            // Both depths end at the same point of a doubling.
            let [small, large] = [375, 3_000].map(|depth| cost(state, |tx| nest(tx, depth, write)));
            assert!(
                large.all_bytes <= 9 * small.all_bytes,
                "{n}: {small:?}, then {large:?}"
            );
        }
    };
    on_a_stack_of(32 << 20, run);
}
