//! Random programs on deep state, against an oracle that shares no logic with the logs.
//!
//! To add a call, give it a variant in `program`, a row in `generate`, and an arm in `oracle::ops`
//! and under `real`. To add a container, implement `Part` for it and use it in `real::structs`.

mod generate;
mod oracle;
mod program;
mod real;
mod shrink;
mod tree;

use proptest::prelude::*;
use unwound::TxMutex;
use unwound::policy::{Policy, Refuse, Strict};

use crate::config::{for_many, quietly};
use oracle::Oracle;
use program::Program;
use real::enums::{Machine, Stage};
use real::structs::{Item, Plant, Queues, Rack, Shards, World};
use real::{Label, Part, Run, Twins};
use shrink::shrink;
use tree::{Factory, Node};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Ending {
    Committed,
    /// By its own `Err` or panic.
    Left,
    Violated,
    /// The commit was refused with `Error::Poisoned`.
    Poisoned,
}

/// All that can be seen of one transaction.
struct Outcome {
    /// The value under the handle, after each call and each savepoint.
    trace: Vec<Node>,
    ending: Ending,
    poisoned: bool,
    /// A scope failed after `irreversible`, so the program ends here.
    is_last: bool,
    /// What each claim that was kept yields afterwards.
    claims: Vec<Option<Node>>,
    state: Node,
}

impl Outcome {
    fn assert_allows(&self, real: &Self) {
        for (expected, seen) in self.trace.iter().zip(&real.trace) {
            assert_same("a value inside the transaction", expected, seen);
        }
        assert_eq!(real.trace.len(), self.trace.len(), "the steps that ran");
        assert_eq!(real.ending, self.ending, "not {:?}", self.ending);
        assert_eq!(real.poisoned, self.poisoned, "the poison");
        assert_eq!(real.is_last, self.is_last, "the irreversible writes");
        let yields = |all: &Self| Vec::from_iter(all.claims.iter().map(Option::is_some));
        assert_eq!(yields(real), yields(self), "the claims that yield");
        for (expected, seen) in (self.claims.iter().flatten()).zip(real.claims.iter().flatten()) {
            assert_same("a claimed value", expected, seen);
        }
        assert_same("the state afterwards", &self.state, &real.state);
    }
}

fn assert_same(what: &str, expected: &Node, seen: &Node) {
    assert!(
        expected.allows(seen),
        "{what}\n  left: {seen:?}\n right: {expected:?}"
    );
}

fn compare<T: Part>(program: &Program, policy: impl Policy<T>) {
    let (shape, live) = (T::shape(), Label::live());
    let (mut ours, mut theirs) = (Factory::default(), Factory::default());
    let mut state = ours.make(&shape, program.first);
    let first = T::build(&theirs.make(&shape, program.first));
    let lock = TxMutex::with_policy(first, policy);
    for (form, steps, exit) in &program.transactions {
        let real = Run::new(&mut theirs).transact(&lock, *form, (steps, *exit));
        let oracle = Oracle::new(&mut ours, program.strict);
        let expected = oracle.transact(state, &shape, (steps, *exit), real.ending);
        expected.assert_allows(&real);
        if expected.is_last {
            break;
        }
        state = expected.state;
    }
    drop(lock);
    assert_eq!(Label::live(), live, "values leaked");
}

/// How the library departs from the oracle, if it does.
fn fault<T: Part>(program: &Program) -> Option<String> {
    let run = || match program.strict {
        true => compare::<T>(program, Strict),
        false => compare::<T>(program, Refuse),
    };
    quietly(run).err().map(|panic| panic.to_string())
}

fn check<T: Part>(cases: u32) {
    let shape = T::shape();
    for_many(cases, any::<u64>().no_shrink(), |seed| {
        let program = generate::program(&shape, seed);
        if let Some(first) = fault::<T>(&program) {
            let is_alike = |other: String| other.lines().next() == first.lines().next();
            let program = shrink(program, |program| fault::<T>(program).is_some_and(is_alike));
            let fault = fault::<T>(&program).unwrap();
            panic!(
                "{program:?}\nThe library is on the left, and the oracle on the right.\n{fault}"
            );
        }
    });
}

#[test]
fn a_vec_of_structs_does_what_the_oracle_says() {
    check::<Vec<Item>>(3000);
}

#[test]
fn a_map_of_queues_does_what_the_oracle_says() {
    check::<Queues>(3000);
}

#[test]
fn state_three_collections_deep_does_what_the_oracle_says() {
    check::<World>(2000);
}

#[test]
fn options_boxes_arrays_and_tuples_do_what_the_oracle_says() {
    check::<Rack>(1500);
}

#[test]
fn arrays_of_collections_do_what_the_oracle_says() {
    check::<Shards>(2000);
}

#[test]
fn fields_of_one_type_do_what_the_oracle_says() {
    check::<Twins<Vec<Item>>>(2000);
}

#[test]
fn an_enum_does_what_the_oracle_says() {
    check::<Stage>(2000);
}

#[test]
fn enums_inside_an_enum_do_what_the_oracle_says() {
    check::<Machine>(2000);
}

#[test]
fn enums_as_fields_and_elements_do_what_the_oracle_says() {
    check::<Plant>(2000);
}

#[cfg(feature = "indexmap")]
#[test]
fn an_index_map_does_what_the_oracle_says() {
    check::<real::Indexed<Option<Item>>>(1000);
}
