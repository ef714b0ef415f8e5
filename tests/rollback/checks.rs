use std::collections::{BTreeMap, HashMap, VecDeque};

use support::{Even, is_refused, panics, poison_of, violation_of};
use unwound::{Edit, Rollback, TxMutex};

fn spoil(even: Option<Edit<'_, Even>>) {
    *even.unwrap().fields().0 += 1;
}

#[derive(Clone, Default, Rollback)]
struct Outer {
    other: u8,
    inner: Even,
    #[rollback(snapshot)]
    copied: Even,
    choice: Choice,
    #[rollback(check = not_empty)]
    name: String,
}

#[derive(Clone, Default, Rollback)]
enum Choice {
    #[default]
    Nothing,
    One(Even),
}

fn not_empty(name: &str) -> Result<(), &'static str> {
    name.chars().next().map(drop).ok_or("no name")
}

fn named() -> Outer {
    Outer {
        name: "n".into(),
        ..Outer::default()
    }
}

#[test]
fn a_check_runs_only_after_a_write() {
    assert!(!is_refused(Even(1), |tx| _ = tx.fields()));
    assert!(!is_refused(
        Outer {
            inner: Even(1),
            ..Outer::default()
        },
        |tx| *tx.fields().other = 1
    ));
    assert!(!is_refused(vec![Even(1)], |tx| _ = tx.edit(0)));
}

#[test]
fn written_fields_are_checked_however_they_were_written() {
    assert!(is_refused(named(), |tx| *tx.fields().inner.fields().0 = 1));
    assert!(is_refused(named(), |tx| tx.fields().inner.set(Even(1))));
    assert!(is_refused(named(), |tx| tx.fields().copied.0 = 1));
    assert!(is_refused(named(), |tx| *tx.fields().choice = Choice::One(Even(1))));
    assert!(is_refused(named(), |tx| tx.fields().name.clear()));
    assert!(is_refused(named(), |tx| tx.to_mut().inner.0 = 1));
    assert!(is_refused(named(), |tx| tx.set(Outer::default())));
    assert!(!is_refused(named(), |tx| tx.set(named())));
}

#[test]
fn a_check_sees_only_the_end_of_the_transaction() {
    fn add_in_a_savepoint(tx: &mut unwound::Edit<'_, Even>) {
        let saved = tx.savepoint(|tx| {
            *tx.fields().0 += 1;
            anyhow::Ok(())
        });
        saved.unwrap();
    }
    assert!(!is_refused(Even(0), |tx| {
        add_in_a_savepoint(tx);
        *tx.fields().0 += 1;
    }));
    assert!(is_refused(Even(0), add_in_a_savepoint));
}

#[test]
fn an_edited_value_of_a_map_is_checked() {
    assert!(is_refused(HashMap::from([(1, Even(0))]), |tx| spoil(
        tx.edit(&1)
    )));
    assert!(is_refused(BTreeMap::new(), |tx| spoil(Some(
        tx.entry(1).edit_or_default()
    ))));
    assert!(is_refused(BTreeMap::from([(1, Even(0))]), |tx| {
        spoil(tx.edit(&1));
        tx.to_mut();
    }));
    assert!(!is_refused(HashMap::from([(1, Even(0))]), |tx| {
        spoil(tx.edit(&1));
        tx.remove(&1);
    }));
}

#[test]
fn an_edited_element_is_checked_wherever_it_moves() {
    type Deque = VecDeque<Even>;
    let moves: [fn(&mut Edit<'_, Deque>); 16] = [
        |_| {},
        |tx| tx.push_front(Even(0)),
        |tx| tx.push_back(Even(0)),
        |tx| _ = tx.pop_front(),
        |tx| _ = tx.pop_back(),
        |tx| tx.swap(1, 3),
        |tx| tx.swap(2, 0),
        |tx| _ = tx.swap_remove_back(1),
        |tx| _ = tx.swap_remove_front(2),
        |tx| tx.insert(1, Even(0)),
        |tx| _ = tx.remove(1),
        |tx| _ = tx.claim(0),
        |tx| _ = tx.claim(1),
        |tx| drop(tx.drain(..2)),
        |tx| tx.retain(|even| even.0 != 2),
        |tx| tx.to_mut().rotate_left(1),
    ];
    for (first, second) in moves.iter().flat_map(|a| moves.iter().map(move |b| (a, b))) {
        for index in 0..6 {
            let mut survives = false;
            let refused = is_refused(Deque::from_iter((0..6).map(|n| Even(2 * n))), |tx| {
                spoil(tx.edit(index));
                first(tx);
                second(tx);
                survives = tx.iter().any(|even| even.0 % 2 == 1);
            });
            assert_eq!(refused, survives);
        }
    }
}

#[test]
fn pushes_and_pops_do_not_have_every_element_checked() {
    let one_bad = || VecDeque::from([Even(0), Even(0), Even(0), Even(0), Even(1), Even(0)]);
    assert!(!is_refused(one_bad(), |tx| {
        *tx.edit(3).unwrap().fields().0 = 2;
        tx.push_front(Even(0));
        drop(tx.drain(..2));
        tx.pop_front();
        tx.pop_back();
    }));
    assert!(!is_refused(one_bad(), |tx| {
        tx.edit(0);
        tx.insert(2, Even(0));
        *tx.edit(1).unwrap().fields().0 = 2;
    }));
    assert!(is_refused(vec![Even(0)], |tx| spoil(tx.edit(0))));
}

#[test]
fn a_check_that_panics_rolls_back() {
    let lock = TxMutex::new(Even(0));
    panics(|| lock.update(|tx| *tx.fields().0 = 13));
    let mut tx = lock.begin().unwrap();
    *tx.fields().0 = 13;
    panics(|| tx.commit());
    assert_eq!(*lock.read().unwrap(), Even(0));
}

#[test]
fn a_refused_commit_that_cannot_be_undone_says_so() {
    #[derive(Default, Rollback)]
    struct Wired(#[rollback(poison)] Even);

    let refused = TxMutex::new(Wired::default()).update(|tx| tx.fields().0.0 = 1);
    assert_eq!(poison_of(refused).message(), Some("1 is odd"));

    let lax = TxMutex::with_policy(Wired::default(), unwound::policy::Ignore);
    let report = violation_of(lax.update(|tx| tx.fields().0.0 = 1));
    assert_eq!(report.outcome(), unwound::Outcome::Ignored);
}

#[test]
fn a_call_that_changes_nothing_runs_no_check() {
    #[derive(Rollback)]
    #[rollback(check = Self::never)]
    struct Broken {
        list: Vec<Even>,
        map: HashMap<u8, Even>,
        #[rollback(skip)]
        metric: u8,
        #[rollback(poison)]
        socket: u8,
    }

    impl Broken {
        fn never(&self) -> Result<(), &'static str> {
            Err("it is never whole")
        }
    }

    let broken = || Broken {
        list: vec![Even(0)],
        map: [(1, Even(0))].into(),
        metric: 0,
        socket: 0,
    };
    assert!(!is_refused(broken(), |tx| {
        let mut state = tx.fields();
        *state.metric += 1;
        state.list.truncate(1);
        state.list.retain(|_| true);
        state.list.extend([]);
        state.list.edit(0);
        state.map.remove(&2);
        state.map.retain(|_, _| true);
        state.map.edit(&1);
    }));
    assert!(is_refused(broken(), |tx| tx.fields().list.truncate(0)));
}

#[test]
fn the_parts_of_a_snapshot_field_are_checked_when_they_are_edited() {
    #[derive(Rollback)]
    struct Parts {
        #[rollback(snapshot)]
        spare: Option<Even>,
        #[rollback(snapshot)]
        grid: [Even; 1],
        #[rollback(snapshot)]
        pair: (u8, Box<Even>),
    }

    let parts = || Parts {
        spare: Some(Even(0)),
        grid: [Even(0)],
        pair: (0, Box::new(Even(0))),
    };
    assert!(is_refused(parts(), |tx| spoil(tx.fields().spare.edit())));
    assert!(is_refused(parts(), |tx| spoil(tx.fields().grid.edit(0))));
    assert!(is_refused(parts(), |tx| spoil(Some(
        tx.fields().pair.fields().1.edit()
    ))));
    assert!(!is_refused(parts(), |tx| *tx.fields().pair.fields().0 = 1));
}

#[test]
fn a_savepoint_does_not_change_which_parts_of_an_option_are_checked() {
    type Write = fn(&mut Edit<'_, Option<Even>>);
    let writes: [(Write, bool); 4] = [
        (|tx| tx.set(Some(Even(1))), false),
        (|tx| tx.as_mut().unwrap().0 = 1, true),
        (
            |tx| {
                tx.take();
                tx.set(Some(Even(1)));
            },
            false,
        ),
        (
            |tx| {
                tx.take();
                tx.savepoint(|tx| {
                    tx.set(Some(Even(1)));
                    Ok::<_, ()>(())
                })
                .unwrap();
            },
            false,
        ),
    ];
    for (write, is_due) in writes {
        for in_savepoint in [false, true] {
            let refused = is_refused(Some(Even(0)), |tx| {
                *tx.edit().unwrap().fields().0 = 2;
                if !in_savepoint {
                    return write(tx);
                }
                tx.savepoint(|tx| {
                    write(tx);
                    Ok::<_, ()>(())
                })
                .unwrap();
            });
            assert_eq!(refused, is_due);
        }
    }
}
