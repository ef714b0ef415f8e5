//! Nothing is cloned unless it is written.

use std::cell::Cell;
use std::collections::{BTreeMap, HashMap, VecDeque};

use unwound::{Edit, Rollback, TxMutex};

thread_local!(static CLONES: Cell<usize> = const { Cell::new(0) });

#[derive(Default, Rollback)]
#[rollback(snapshot)]
struct Counted(u8);

impl Clone for Counted {
    fn clone(&self) -> Self {
        CLONES.set(CLONES.get() + 1);
        Self(self.0)
    }
}

fn clones<T: Rollback, R>(state: T, write: impl FnOnce(&mut Edit<'_, T>) -> R) -> usize {
    write(&mut TxMutex::new(state).begin().unwrap().edit());
    CLONES.take()
}

fn list() -> Vec<Counted> {
    (0..100).map(Counted).collect()
}

fn map<M: FromIterator<(u8, Counted)>>() -> M {
    (0..).zip(list()).collect()
}

#[test]
fn a_plain_value_is_cloned_at_its_first_write() {
    assert_eq!(clones(Counted(0), |tx| tx.0), 0);
    assert_eq!(clones(Counted(0), |tx| tx.set(Counted(1))), 0);
    assert_eq!(clones(Counted(0), |tx| (0..9).for_each(|n| tx.0 = n)), 1);
}

#[test]
fn iterators_log_only_what_they_yield() {
    assert_eq!(clones(list(), |tx| tx.iter_mut().take(2).count()), 2);
    assert_eq!(
        clones(list(), |tx| tx
            .iter_mut()
            .nth(50)
            .map(|one| assert_eq!(one.0, 50))),
        1
    );
    assert_eq!(
        clones(list(), |tx| tx
            .iter_mut()
            .nth_back(50)
            .map(|last| assert_eq!(last.0, 49))),
        1
    );
    assert_eq!(
        clones(map::<HashMap<_, _>>(), |tx| tx.values_mut().take(3).count()),
        3
    );
    assert_eq!(
        clones(map::<BTreeMap<_, _>>(), |tx| tx
            .iter_mut()
            .next_back()
            .is_some()),
        1
    );
}

#[test]
fn a_nested_edit_clones_no_collection() {
    assert_eq!(
        clones(HashMap::from([(1, list())]), |tx| tx
            .edit(&1)
            .unwrap()
            .push(Counted(0))),
        0
    );
    assert_eq!(clones(vec![list()], |tx| tx.edit(0).unwrap()[7].0 = 1), 1);
}

#[test]
fn to_mut_clones_once() {
    assert_eq!(
        clones(list(), |tx| (0..3).for_each(|_| tx.to_mut().reverse())),
        100
    );
}

#[test]
fn values_need_not_be_clone() {
    #[derive(Debug, PartialEq)]
    struct Unique(u8);

    #[derive(Debug, Default, PartialEq, Rollback)]
    struct State(HashMap<String, Unique>, VecDeque<Unique>, Option<Unique>);

    let lock = TxMutex::new(State::default());
    let mut tx = lock.begin().unwrap();
    let StateFields(mut map, mut queue, mut slot) = tx.fields();
    map.insert("key".into(), Unique(1));
    assert_eq!(map.remove("key"), Some(&Unique(1)));
    queue.extend([Unique(2), Unique(3)]);
    queue.retain(|unique| unique.0 == 3);
    assert_eq!(queue.pop_front(), Some(&Unique(3)));
    slot.set(Some(Unique(4)));
    drop(tx);
    assert_eq!(*lock.read().unwrap(), State::default());
}

#[test]
fn values_that_nth_passes_over_are_not_cloned() {
    assert_eq!(
        clones(map::<HashMap<_, _>>(), |tx| tx
            .values_mut()
            .nth(50)
            .is_some()),
        1
    );
    assert_eq!(
        clones(map::<BTreeMap<_, _>>(), |tx| tx
            .values_mut()
            .nth_back(50)
            .is_some()),
        1
    );
    #[cfg(feature = "indexmap")]
    assert_eq!(
        clones(map::<indexmap::IndexMap<_, _>>(), |tx| tx
            .values_mut()
            .nth(50)
            .is_some()),
        1
    );
}
