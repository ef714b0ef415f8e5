//! Claims and hooks: what a transaction leaves outside the state, beside what it should leave.
//!
//! The side with the `Edit` calls [`held`], and the side with the plain collection [`owed`].

use std::cell::RefCell;

use unwound::rollback::Claim;
use unwound::{Edit, Rollback};

use crate::seen::{Numbers, Seen};

/// What each claim of one call yields.
type Yield = Vec<Option<Numbers>>;

#[derive(Clone)]
pub enum Due {
    Claims { values: Yield, in_order: bool },
    Hook { on_commit: bool, failed: bool },
}

thread_local! {
    static HELD: RefCell<Vec<Box<dyn FnOnce() -> Yield>>> = RefCell::default();
    static HEARD: RefCell<Vec<usize>> = RefCell::default();
    static DUE: RefCell<Vec<Due>> = RefCell::default();
}

/// Keeps the claims until [`settle`], and returns their number.
pub fn held<T: Seen + 'static>(claims: impl IntoIterator<Item = Claim<T>>) -> usize {
    let claims = Vec::from_iter(claims);
    let count = claims.len();
    let take = |mut claim: Claim<T>| claim.take().map(|value| value.seen());
    let take_all = move || claims.into_iter().map(take).collect();
    HELD.with_borrow_mut(|held| held.push(Box::new(take_all)));
    count
}

pub fn owed(values: impl IntoIterator<Item: Seen>) -> usize {
    owe(values, true)
}

pub fn owed_in_any_order(values: impl IntoIterator<Item: Seen>) -> usize {
    owe(values, false)
}

fn owe(values: impl IntoIterator<Item: Seen>, in_order: bool) -> usize {
    let values = Vec::from_iter(values.into_iter().map(|value| Some(value.seen())));
    let count = values.len();
    DUE.with_borrow_mut(|due| due.push(Due::Claims { values, in_order }));
    count
}

/// Adds a hook on both sides.
pub fn hook(tx: &Edit<'_, impl Rollback>, on_commit: bool) {
    let (number, failed) = (mark(), false);
    DUE.with_borrow_mut(|due| due.push(Due::Hook { on_commit, failed }));
    let hook = move || HEARD.with_borrow_mut(|heard| heard.push(number));
    if on_commit {
        tx.on_commit(hook);
    } else {
        tx.on_rollback(hook);
    }
}

/// The present point, for [`fail_since`] and [`take_since`].
pub fn mark() -> usize {
    DUE.with_borrow(Vec::len)
}

pub fn fail_since(mark: usize) {
    DUE.with_borrow_mut(|due| {
        for due in &mut due[mark..] {
            match due {
                Due::Claims { values, .. } => values.fill(None),
                Due::Hook { failed, .. } => *failed = true,
            }
        }
    });
}

pub fn take_since(mark: usize) -> Vec<Due> {
    DUE.with_borrow_mut(|due| due.split_off(mark))
}

pub fn expect(more: &[Due]) {
    DUE.with_borrow_mut(|due| due.extend_from_slice(more));
}

/// Drops whatever is left, as by a case that failed.
pub fn clear() {
    drop((HELD.take(), HEARD.take(), DUE.take()));
}

/// After the transaction: compares the two sides, and clears them.
pub fn settle(context: &dyn Fn() -> String) {
    let mut yields = HELD.take().into_iter().map(|take| take());
    let (mut rollback_hooks, mut commit_hooks) = (Vec::new(), Vec::new());
    for (number, due) in DUE.take().into_iter().enumerate() {
        match due {
            Due::Claims {
                mut values,
                in_order,
            } => {
                // A call that panicked gave no claims.
                let mut yielded = yields.next().unwrap_or_else(|| vec![None; values.len()]);
                if !in_order {
                    values.sort();
                    yielded.sort();
                }
                assert_eq!(yielded, values, "the claims: {}", context());
            }
            Due::Hook { on_commit, failed } => match (on_commit, failed) {
                (true, false) => commit_hooks.push(number),
                (false, true) => rollback_hooks.insert(0, number),
                _ => {}
            },
        }
    }
    assert_eq!(yields.next(), None, "a claim too many: {}", context());
    let hooks = [rollback_hooks, commit_hooks].concat();
    assert_eq!(HEARD.take(), hooks, "the hooks: {}", context());
}
