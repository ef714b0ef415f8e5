//! A heap's undo finds what was pushed, or says that it cannot.

use std::cell::Cell;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

use support::{assert_mentions, panics, poison_of};
use unwound::TxMutex;

/// Ordered by its priority alone, and equal by its priority and its class.
#[derive(Clone, Copy, Debug)]
struct Job {
    priority: u8,
    class: u8,
    name: char,
}

impl PartialEq for Job {
    fn eq(&self, other: &Self) -> bool {
        (self.priority, self.class) == (other.priority, other.class)
    }
}

impl Eq for Job {}

impl Ord for Job {
    fn cmp(&self, other: &Self) -> Ordering {
        assert!(self.name != '!' && other.name != '!', "the comparison");
        self.priority.cmp(&other.priority)
    }
}

impl PartialOrd for Job {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

fn job(priority: u8, class: u8, name: char) -> Job {
    Job {
        priority,
        class,
        name,
    }
}

fn jobs() -> TxMutex<BinaryHeap<Job>> {
    TxMutex::new([job(1, 0, 'a'), job(2, 0, 'b')].into())
}

#[test]
fn equal_elements_are_undone_as_long_as_none_is_older() {
    let lock = jobs();
    let mut tx = lock.begin().unwrap();
    tx.edit()
        .extend([job(3, 0, 'x'), job(3, 0, 'y'), job(1, 1, 'z')]);
    tx.edit().pop();
    drop(tx);
    let sorted = lock.into_inner().unwrap().into_sorted_vec();
    assert!(sorted.iter().map(|job| job.name).eq(['a', 'b']));
}

#[test]
fn an_equal_element_that_had_left_before_the_push_is_no_obstacle() {
    let lock = jobs();
    let mut tx = lock.begin().unwrap();
    tx.edit().peek_mut().unwrap().name = 'x';
    let _claim = tx.edit().claim_top();
    tx.edit().push(job(2, 0, 'y'));
    drop(tx);
    let sorted = lock.into_inner().unwrap().into_sorted_vec();
    assert!(sorted.iter().map(|job| job.name).eq(['a', 'b']));
}

#[test]
fn an_undo_that_would_be_a_guess_poisons() {
    let lock = jobs();
    lock.update(|tx| tx.push(job(1, 0, 'x'))).unwrap();
    lock.begin().unwrap().edit().push(job(2, 0, 'y'));
    assert_mentions(
        poison_of(lock.read()).undo_error(),
        &["equal to an older one"],
    );
}

#[test]
fn a_comparison_that_panics_poisons_though_the_panic_is_caught() {
    let lock = jobs();
    poison_of(lock.update(|tx| drop(panics(|| tx.push(job(3, 0, '!'))))));
}

#[test]
fn peek_mut_changes_the_heap_only_if_it_writes_and_is_dropped() {
    let lock = jobs();
    let top = lock.update(|tx| {
        let mut leaked = tx.peek_mut().unwrap();
        leaked.priority = 9;
        std::mem::forget(leaked);
        assert_eq!(tx.peek_mut().unwrap().priority, 2);
        tx.peek_mut().unwrap().priority = 0;
        tx.claim_top()
    });
    assert_eq!(top.unwrap().unwrap().take().unwrap().name, 'a');
}

#[test]
fn a_pushed_element_that_cannot_be_found_again_poisons() {
    let lock = TxMutex::new(BinaryHeap::new());
    let mut tx = lock.begin().unwrap();
    tx.edit().push(Cell::new(1));
    tx.peek().unwrap().set(2);
    drop(tx);
    assert_mentions(poison_of(lock.read()).undo_error(), &["key"]);
}
