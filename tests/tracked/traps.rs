//! Where the records of different openings meet.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::mpsc::channel;
use std::thread;

use support::{OnDrop, fail, saved};
use unwound::tracked::Tracked;
use unwound::{Error, Rollback, Transaction, TxMutex};

use crate::common::{is_undone, list, lists};

#[test]
fn a_method_may_run_a_transaction_of_its_own_on_a_field() {
    is_undone(lists(), |s| {
        s.a.push("outer".into());
        unwound::transact(&mut s.a, |a| Ok::<_, Error>(a.swap(0, 2))).unwrap();
        _ = unwound::transact(&mut s.a, |a| (a.clear(), fail()).1);
        assert_eq!(s.a, ["outer", "a2", "a1"]);
        s.a[0].push('!');
    });
}

#[test]
fn the_next_transaction_may_begin_before_the_last_log_is_dropped() {
    /// The log of `first` is dropped before that of `rows`, whose opening no commit step reaches.
    #[derive(Rollback)]
    struct State {
        #[allow(deprecated_in_future, reason = "it is a trait object")]
        first: Vec<OnDrop<Box<dyn FnMut() + Send>>>,
        rows: Vec<crate::common::List>,
    }

    let ((is_dropping, dropping), (go_on, may_go_on)) = (channel(), channel::<()>());
    let pause = OnDrop(Box::new(move || _ = (is_dropping.send(()), may_go_on.recv())) as Box<_>);
    let lock = TxMutex::new(State {
        first: vec![pause],
        rows: vec![list("a")],
    });
    thread::scope(|scope| {
        let earlier = scope.spawn(|| {
            lock.update(|tx| {
                (
                    tx.fields().first.clear(),
                    tx.fields().rows.edit(0).unwrap().push("b".into()),
                )
            })
        });
        dropping.recv().unwrap();
        let mut tx = lock.begin().unwrap();
        tx.fields().rows.edit(0).unwrap().push("c".into());
        drop(go_on);
        earlier.join().unwrap().unwrap();
        *tx.fields().rows.edit(0).unwrap() = list("d");
    });
    assert_eq!(lock.read().unwrap().rows, [list("a b")]);
}

#[test]
fn an_element_is_saved_again_after_a_move_or_a_rollback() {
    for earlier_writes in [0, 40] {
        is_undone(list(&"w ".repeat(50)), |v| {
            (0..earlier_writes).for_each(|nth| v[nth].push('-'));
            _ = (v[0].push('x'), v.swap(0, 49), v[0].push('y'));
            _ = unwound::transact(v, |v| (v[48].push('z'), fail()).1);
            v[48].push('!');
        });
    }
}

#[derive(Clone, Debug, Eq)]
struct CaseBlind(char);

impl Ord for CaseBlind {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0
            .to_ascii_lowercase()
            .cmp(&other.0.to_ascii_lowercase())
    }
}

impl PartialOrd for CaseBlind {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for CaseBlind {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl std::hash::Hash for CaseBlind {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.to_ascii_lowercase().hash(state);
    }
}

#[test]
fn the_stored_key_comes_back_and_not_an_equal_one() {
    const ASKED: CaseBlind = CaseBlind('a');
    let pair = [(CaseBlind('A'), String::new())];
    let (mut hashed, mut sorted) = (
        Tracked::new(HashMap::from(pair.clone())),
        Tracked::new(BTreeMap::from(pair)),
    );
    let mut set = Tracked::new(HashSet::from([CaseBlind('A')]));
    {
        let (mut hashed, mut sorted) = (unwound::begin(&mut hashed), unwound::begin(&mut sorted));
        _ = (
            hashed.get_mut(&ASKED).is_some(),
            hashed.remove(&ASKED),
            hashed.insert(ASKED, String::new()),
        );
        _ = (
            sorted.entry(ASKED).key().0,
            sorted.remove(&ASKED),
            sorted.insert(ASKED, String::new()),
        );
        unwound::begin(&mut set).replace(ASKED);
    }
    assert_eq!(
        String::from_iter(
            hashed
                .keys()
                .chain(sorted.keys())
                .chain(&set)
                .map(|key| key.0)
        ),
        "AAA"
    );
}

#[test]
fn a_whole_clone_serves_only_its_own_savepoint_and_marks_may_end_in_any_order() {
    let lock = TxMutex::new(Tracked::new(vec![3, 1]));
    let mut tx = lock.begin().unwrap();
    tx.push(2);
    let mut marks = Vec::new();
    for number in 10..30 {
        marks.push((Transaction::mark(&mut tx), tx.to_vec()));
        tx.push(number);
        match number % 4 {
            0 => tx.reverse(),
            1 => saved(&mut tx.edit(), |tx| tx.sort()),
            2 => drop(marks.remove(marks.len() / 2)),
            _ => (0..3_000).for_each(|nth| tx[nth % 3] += 1),
        }
    }
    while let Some((mark, then)) = marks.pop() {
        Transaction::rollback_to(&mut tx, &mark).unwrap();
        assert_eq!(*tx, then);
    }
    tx.rollback();
    assert_eq!(*lock.read().unwrap(), [3, 1]);
}

#[test]
fn a_savepoint_that_succeeded_is_undone_with_no_write_after_it() {
    let lock = TxMutex::new(lists());
    _ = lock.transact(|tx| {
        (
            tx.a.pop(),
            saved(tx, |tx| tx.a.sort_by(|a, b| b.cmp(a))),
            saved(tx, |tx| tx.b.clear()),
            fail(),
        )
            .3
    });
    assert_eq!(*lock.read().unwrap(), lists());
}
