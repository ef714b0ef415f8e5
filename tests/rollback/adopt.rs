//! Foreign types, by `manual` or by a log of the user's own.

use std::collections::LinkedList;
use std::fmt::Write as _;
use std::io::Write as _;

use support::{assert_mentions, boom, fail, panics, poison_of, violation_of};
use unwound::rollback::{Log, Scope, UndoError, View};
use unwound::{Edit, Rollback, TxMutex};

type List = LinkedList<u8>;

#[derive(Debug, Default, PartialEq, Rollback)]
struct State {
    #[rollback(manual, check = is_short)]
    by_hand: List,
    #[rollback(log = Pushes)]
    by_log: List,
}

fn is_short(list: &List) -> Result<(), &'static str> {
    (list.len() < 3).then_some(()).ok_or("too long")
}

#[derive(Default)]
struct Pushes(usize);

impl Log<List> for Pushes {
    fn is_empty(&self) -> bool {
        self.0 == 0
    }

    fn undo(&mut self, list: &mut List) -> Result<(), UndoError> {
        list.split_off(list.len() - std::mem::take(&mut self.0));
        Ok(())
    }

    fn absorb(&mut self, later: Self) {
        self.0 += later.0;
    }
}

impl View for Pushes {
    type Value = List;
    type Fields<'a> = Box<dyn FnMut(u8) + 'a>;

    fn view<'a>(&'a mut self, list: &'a mut List, _: Scope<'a>) -> Self::Fields<'a> {
        Box::new(move |value| {
            list.push_back(value);
            self.0 += 1;
        })
    }
}

fn push(tx: &mut Edit<'_, State>, value: u8) {
    let mut state = tx.fields();
    state
        .by_hand
        .apply(|list| list.push_back(value), |list, ()| _ = list.pop_back());
    state.by_log.fields()(value);
}

#[test]
fn writes_to_foreign_types_are_undone_in_reverse_and_checked() {
    let lock = TxMutex::new(State::default());
    let kept = lock.update(|tx| {
        push(tx, 1);
        tx.savepoint(|tx| fail().inspect_err(|_| push(tx, 9)))
            .unwrap_err();
        tx.savepoint(|tx| Ok::<_, ()>(()).inspect(|()| push(tx, 2)))
            .unwrap();
    });
    kept.unwrap();
    violation_of(lock.update(|tx| push(tx, 3)));
    let failed = lock.transact(|tx| {
        let mut state = tx.fields();
        let popped = state
            .by_hand
            .apply(List::pop_back, |list, old| list.extend(old));
        assert_eq!(*popped, Some(2));
        push(tx, 4);
        tx.fields().by_hand.set(List::new());
        push(tx, 5);
        fail()
    });
    failed.unwrap_err();
    let (by_hand, by_log) = ([1, 2].into(), [1, 2].into());
    assert_eq!(*lock.read().unwrap(), State { by_hand, by_log });
}

#[test]
fn a_panic_in_either_closure_of_apply_poisons() {
    let lock = TxMutex::new(State::default());
    let caught = lock.update(|tx| {
        drop(panics(|| {
            *tx.fields().by_hand.apply(|_| boom(), |_, ()| ())
        }))
    });
    assert_mentions(poison_of(caught).undo_error(), &["`apply` panicked"]);
    lock.clear_poison();
    let mut tx = lock.begin().unwrap();
    tx.fields().by_hand.apply(|_| (), |_, ()| boom());
    tx.fields().by_log.fields()(1);
    drop(tx);
    assert!(lock.into_inner().unwrap_err().get_ref().by_log.is_empty());
}

#[test]
fn formatted_writes_are_logged() {
    let lock = TxMutex::new((String::from("a"), vec![b'a']));
    for outcome in [fail(), Ok(())] {
        let _ = lock.transact(|tx| {
            let (mut text, mut bytes) = tx.fields();
            write!(text, "{}", 1).unwrap();
            write!(bytes, "{}", 2).unwrap();
            outcome
        });
    }
    assert_eq!(*lock.read().unwrap(), ("a1".into(), b"a2".to_vec()));
}

#[test]
#[cfg(feature = "slab")]
fn a_slab_of_files_keeps_its_keys() {
    let open = || std::fs::File::open(std::env::current_exe().unwrap()).unwrap();
    let lock = TxMutex::new(slab::Slab::new());
    let keys = lock
        .update(|tx| [(); 3].map(|()| tx.insert(open())))
        .unwrap();
    let mut tx = lock.begin().unwrap();
    tx.edit().remove(keys[0]);
    let mut claim = tx.edit().claim(keys[2]).unwrap();
    assert_eq!([(); 3].map(|()| tx.edit().insert(open())), [2, 0, 3]);
    drop(tx);
    assert!(claim.take().is_none());
    assert!(lock.read().unwrap().iter().map(|(key, _)| key).eq(keys));
    assert_eq!(lock.read().unwrap().vacant_key(), 3);
}
