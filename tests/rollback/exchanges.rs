//! An edited element is checked after its collection has changed places with a neighbour.

use std::collections::HashMap;
use std::mem;

use support::{Even, saved};
use unwound::{Cause, Edit, Error, Rollback, TxMutex};

#[derive(Clone, Rollback)]
struct Lists {
    current: Vec<Even>,
    next: Vec<Even>,
}

fn one() -> Vec<Even> {
    vec![Even(0)]
}

/// `write` is given a number to put in an element.
#[track_caller]
fn is_checked<T: Rollback>(state: impl Fn() -> T, write: impl Fn(&mut Edit<'_, T>, u32)) {
    TxMutex::new(state()).update(|tx| write(tx, 2)).unwrap();
    let refused = TxMutex::new(state()).update(|tx| write(tx, 1));
    // A refusal poisons too, if `irreversible` was called.
    let Err(Error::Violated(report) | Error::Poisoned(report)) = refused else {
        panic!("it should be refused")
    };
    assert_eq!(
        (report.cause(), report.message()),
        (Cause::Violated, Some("1 is odd"))
    );
}

fn put(list: &mut Edit<'_, Vec<Even>>, number: u32) {
    *list.edit(0).unwrap().fields().0 = number;
}

#[test]
fn fields_of_a_struct() {
    let lists = || Lists {
        current: one(),
        next: Vec::new(),
    };
    is_checked(lists, |tx, number| {
        let mut lists = tx.fields();
        put(&mut lists.current, number);
        mem::swap(lists.current.irreversible(), lists.next.irreversible());
    });
    is_checked(lists, |tx, number| {
        let mut lists = tx.fields();
        put(&mut lists.current, number);
        mem::swap(lists.current.to_mut(), lists.next.to_mut());
    });
    is_checked(lists, |tx, number| {
        let mut lists = tx.fields();
        put(&mut lists.current, number);
        lists.next.set(mem::take(lists.current.irreversible()));
    });
    is_checked(lists, |tx, number| {
        let mut lists = tx.fields();
        put(&mut lists.current, number);
        mem::swap(lists.current.to_mut(), lists.next.to_mut());
        lists.current.set(Vec::new());
    });
    is_checked(lists, |tx, number| {
        let mut lists = tx.fields();
        put(&mut lists.current, number);
        lists.next.append(lists.current.to_mut());
    });
    is_checked(lists, |tx, number| {
        put(&mut tx.fields().current, number);
        let lists = tx.irreversible();
        mem::swap(&mut lists.current, &mut lists.next);
    });
}

#[test]
fn fields_of_a_tuple() {
    is_checked(
        || (one(), 0, Vec::new()),
        |tx, number| {
            let (mut first, _, mut last) = tx.fields();
            put(&mut first, number);
            mem::swap(first.irreversible(), last.irreversible());
        },
    );
}

#[test]
fn elements_of_a_collection() {
    is_checked(
        || vec![one(), Vec::new()],
        |tx, number| {
            put(&mut tx.edit(0).unwrap(), number);
            tx[1] = mem::take(&mut tx[0]);
        },
    );
    is_checked(
        || HashMap::from([(0, one()), (1, Vec::new())]),
        |tx, number| {
            put(&mut tx.edit(&0).unwrap(), number);
            let moved = mem::take(tx.edit(&0).unwrap().irreversible());
            *tx.edit(&1).unwrap().irreversible() = moved;
        },
    );
}

#[test]
fn an_element_that_was_emptied_and_then_removed() {
    let lists = || vec![one(), Vec::new()];
    is_checked(lists, |tx, number| {
        put(&mut tx.edit(0).unwrap(), number);
        tx[1] = mem::take(&mut tx[0]);
        tx.remove(0);
    });
    is_checked(lists, |tx, number| {
        put(&mut tx.edit(0).unwrap(), number);
        let moved = mem::take(tx.edit(0).unwrap().to_mut());
        tx.edit(1).unwrap().set(moved);
        tx.swap_remove(0);
    });
    is_checked(lists, |tx, number| {
        put(&mut tx.edit(0).unwrap(), number);
        saved(tx, |tx| {
            tx[1] = mem::take(&mut tx[0]);
            tx.remove(0);
        });
    });
    is_checked(
        || HashMap::from([(0, one()), (1, Vec::new())]),
        |tx, number| {
            put(&mut tx.edit(&0).unwrap(), number);
            let moved = mem::take(tx.edit(&0).unwrap().irreversible());
            *tx.edit(&1).unwrap().irreversible() = moved;
            tx.insert(0, Vec::new());
        },
    );
}

#[test]
fn an_element_with_no_destructor_that_was_swapped_with_an_unedited_one() {
    fn swap<'a>(mut all: impl Iterator<Item = &'a mut Even>) {
        std::mem::swap(all.next().unwrap(), all.next().unwrap());
    }
    let two = || [Even::default(), Even::default()];
    is_checked(
        || Vec::from(two()),
        |tx, number| {
            *tx.edit(0).unwrap().fields().0 = number;
            swap(tx.iter_mut());
        },
    );
    is_checked(
        || std::collections::VecDeque::from(two()),
        |tx, number| {
            *tx.edit(1).unwrap().fields().0 = number;
            swap(tx.iter_mut());
            tx.push_front(Even::default());
        },
    );
    is_checked(
        || std::collections::BTreeMap::from_iter((0..).zip(two())),
        |tx, number| {
            *tx.edit(&0).unwrap().fields().0 = number;
            support::saved(tx, |tx| swap(tx.values_mut()));
        },
    );
}
