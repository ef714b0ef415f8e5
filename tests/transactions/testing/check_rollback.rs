use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use proptest::prelude::*;
use support::{OnDrop, assert_mentions, boom, panics};
use unwound::Rollback;
use unwound::rollback::{Log, Scope, UndoError, View};
use unwound::testing::{check_rollback, check_rollback_by};

use crate::cache::ByteCache;

proptest! {
    #![proptest_config(ProptestConfig { cases: 32, failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_sound_operation_passes_inside_proptest(len in 0..8_usize) {
        let build = || {
            let mut cache = unwound::TxCell::new(ByteCache::new(6));
            cache.transact(|tx| tx.fields().put("old", vec![0; 4])).unwrap();
            cache.into_inner().unwrap()
        };
        let writes = check_rollback(build, |tx| tx.fields().put("new", vec![0; len]))?;
        prop_assert!(writes >= 5);
    }
}

#[test]
fn it_fails_the_operation_at_each_write() {
    let mut written = Vec::new();
    let writes = check_rollback(Vec::new, |tx| {
        for n in 1..=3 {
            tx.push(n);
            written.push(n);
        }
    });
    assert_eq!(writes.unwrap(), 3);
    assert_eq!(written, [1, 1, 2, 1, 2, 3, 1, 2, 3]);
}

#[test]
fn it_finds_a_write_through_a_cell() {
    #[derive(Debug, Default, PartialEq, Rollback)]
    #[allow(deprecated, reason = "this is the mistake to find")]
    struct State(Vec<u8>, #[rollback(snapshot)] Cell<u8>);

    let found = check_rollback(State::default, |tx| {
        tx.fields().0.push(1);
        tx.fields().0.push(2);
        tx.1.set(1);
        tx.fields().0.push(3);
    });
    let mismatch = found.unwrap_err();
    assert_eq!(mismatch.writes(), 2);
    assert_mentions(mismatch, &["2 logged write(s)", "value: 1"]);
}

#[test]
fn it_finds_a_write_through_a_shared_arc() {
    let shared = Arc::new(AtomicU8::new(0));
    let load = |count: &Arc<AtomicU8>| count.load(Relaxed);
    let found = check_rollback_by(|| Arc::clone(&shared), load, |tx| tx.fetch_add(1, Relaxed));
    assert_eq!(found.unwrap_err().writes(), 0);

    let shared = std::rc::Rc::new(Cell::new(0));
    let found = check_rollback(|| shared.clone(), |tx| tx.replace(1));
    assert_mentions(found, &["left shared state"]);
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Bug {
    None,
    UndoesInTheWrongOrder,
    ForgetsSavepoints,
    Panics,
}

#[derive(Debug, PartialEq)]
struct Register(u8, Bug);

#[derive(Default)]
struct History(Vec<u8>, Option<Bug>);

impl Rollback for Register {
    type Log = History;
}

impl Log<Register> for History {
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn undo(&mut self, register: &mut Register) -> Result<(), UndoError> {
        let old = match register.1 {
            Bug::UndoesInTheWrongOrder => self.0.last(),
            Bug::Panics => Some(&self.0[0]),
            _ => self.0.first(),
        };
        register.0 = old.copied().unwrap_or(register.0);
        self.0.clear();
        Ok(())
    }

    fn absorb(&mut self, later: Self) {
        if later.1 != Some(Bug::ForgetsSavepoints) {
            self.0.extend(later.0);
        }
    }
}

impl View for History {
    type Value = Register;
    type Fields<'a> = Box<dyn FnMut(u8) + 'a>;

    fn view<'a>(&'a mut self, register: &'a mut Register, scope: Scope<'a>) -> Self::Fields<'a> {
        self.1 = Some(register.1);
        Box::new(move |value| {
            scope.before_write();
            self.0.push(std::mem::replace(&mut register.0, value));
        })
    }
}

#[test]
fn it_finds_a_wrong_log() {
    let check = |bug| check_rollback(|| Register(0, bug), |tx| (1..4).for_each(tx.fields()));
    assert_eq!(check(Bug::None).unwrap(), 3);
    assert_eq!(check(Bug::UndoesInTheWrongOrder).unwrap_err().writes(), 2);
    assert_mentions(check(Bug::ForgetsSavepoints), &["in a savepoint"]);
    assert_mentions(check(Bug::Panics), &["the rollback panicked"]);
}

#[test]
fn the_operations_own_panic_is_not_hidden() {
    let panic = panics(|| check_rollback(|| 0, |tx| (**tx = 1, boom())));
    assert_eq!(panic.message(), Some("boom"));
}

#[test]
fn a_destructor_may_write_while_the_injected_failure_unwinds() {
    let writes = check_rollback(Vec::new, |tx| {
        let tx = std::cell::RefCell::new(tx);
        let _destructor = OnDrop(|| tx.borrow_mut().push(2));
        tx.borrow_mut().push(1);
    });
    assert_eq!(writes.unwrap(), 2);
}
