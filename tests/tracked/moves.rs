//! Collections that move.

use std::mem;
use std::sync::mpsc;

use support::{assert_mentions, fail, poison_of, violation_of};
use unwound::tracked::Tracked;
use unwound::{Edit, Error, Rollback, Transaction, TxMutex, savepoint_all, transact_all};

use crate::common::{List, Lists, is_undone, list, lists};

#[test]
fn ordinary_moves_are_undone() {
    let moves: [fn(&mut Lists); 8] = [
        |s| s.a = list("new"),
        |s| drop(mem::take(&mut s.a)),
        |s| mem::swap(&mut s.a, &mut s.b),
        |s| s.b = mem::replace(&mut s.a, list("new")),
        |s| s.b.extend(mem::take(&mut s.a)),
        |s| *s = Lists::default(),
        |s| s.done.push(mem::take(&mut s.a)),
        |s| s.a = mem::take(&mut s.a).into_inner().into(),
    ];
    for (first, second) in moves
        .iter()
        .flat_map(|first| moves.map(|second| (first, second)))
    {
        is_undone(lists(), |s| {
            _ = (
                s.a.pop(),
                first(s),
                s.a.push("x".into()),
                second(s),
                s.b.push("y".into()),
            );
        });
    }
}

#[test]
fn a_collection_that_is_alive_elsewhere_poisons_and_then_stops_recording() {
    let (lock, mut outside) = (TxMutex::new(lists()), List::default());
    _ = lock.transact(|s| {
        (
            s.count = 1,
            s.b.clear(),
            outside = mem::take(&mut s.a),
            fail(),
        )
            .3
    });
    assert_mentions(
        poison_of(lock.read()).undo_error(),
        &["field `a`", "`clone`"],
    );
    lock.repair(|s, _| Ok::<_, Error>(assert_eq!((s.count, s.a.len(), s.b.len()), (0, 0, 1))))
        .unwrap();

    let mut shared = Tracked::new(Vec::from([0, 1].map(std::rc::Rc::new)));
    let mut taken = unwound::transact(&mut shared, |s| {
        Ok::<_, Error>((s.pop(), mem::take(&mut **s)).1)
    })
    .unwrap();
    assert_eq!(std::rc::Rc::strong_count(&taken.pop().unwrap()), 1);
}

#[test]
fn the_result_of_a_refused_commit_gives_its_collection_back() {
    #[derive(Rollback)]
    #[rollback(tracked, check = Self::is_filled)]
    struct NeverEmpty(List);
    impl NeverEmpty {
        fn is_filled(&self) -> Result<(), &'static str> {
            self.0.first().map(drop).ok_or("empty")
        }
    }

    let lock = TxMutex::new(NeverEmpty(list("a")));
    violation_of(lock.update(|s| mem::take(&mut s.0)));
    assert_eq!(lock.read().unwrap().0, ["a"]);

    let lease = lock.lease(
        |s| Ok::<_, Error>(mem::take(&mut s.0)),
        |s, list| s.0 = list,
    );
    violation_of(lease.map(drop));
    assert_eq!(lock.read().unwrap().0, ["a"]);
}

#[test]
fn a_commit_hook_that_will_not_run_gives_its_collection_back() {
    let (undone, rollback_hooks) = mpsc::channel();
    let flush = |tx: &mut Edit<'_, Lists>| {
        let (batch, undone) = (mem::take(&mut tx.a), undone.clone());
        tx.on_commit(move || panic!("{batch:?} was sent"));
        tx.on_rollback(move || undone.send(()).unwrap());
        fail()
    };

    let lock = TxMutex::new(lists());
    _ = lock.transact(flush);
    lock.update(|tx| _ = tx.savepoint(flush)).unwrap();
    lock.update(|tx| _ = savepoint_all(tx, flush)).unwrap();
    let mut tx = lock.begin().unwrap();
    let mark = Transaction::mark(&mut tx);
    _ = flush(&mut tx.edit());
    Transaction::rollback_to(&mut tx, &mark).unwrap();
    tx.commit().unwrap();

    assert_eq!(*lock.read().unwrap(), lists());
    assert_eq!(rollback_hooks.try_iter().count(), 4);
}

#[test]
fn a_collection_may_move_between_the_locks_of_one_transaction() {
    let (one, two) = (TxMutex::new(lists()), TxMutex::new(list("other")));
    let trade = |one: &mut Lists, two: &mut List| {
        _ = (
            one.a.pop(),
            mem::swap(&mut one.a, two),
            one.done.push(mem::take(two)),
        );
        fail()
    };
    assert_eq!(
        transact_all((&one, &two), |(one, two)| trade(one, two)),
        Err(Error::TimedOut)
    );
    transact_all((&one, &two), |(one, two)| {
        _ = savepoint_all((one, two), |(one, two)| trade(one, two));
        Ok::<_, Error>(())
    })
    .unwrap();
    assert_eq!(
        (&*one.read().unwrap(), &*two.read().unwrap()),
        (&lists(), &list("other"))
    );
}

#[derive(Clone, Debug, Default, PartialEq, Rollback)]
struct WithView {
    lists: Lists,
    list: List,
    rows: Vec<Lists>,
}

#[test]
fn a_derived_struct_passes_the_steps_on() {
    let state = WithView {
        lists: lists(),
        list: list("l"),
        rows: vec![lists()],
    };
    let writes: [fn(&mut unwound::Edit<'_, WithView>); 4] = [
        |tx| {
            let mut view = tx.fields();
            mem::swap(&mut view.lists.a, &mut *view.list);
        },
        |tx| {
            _ = (
                tx.fields().list.pop(),
                tx.set(WithView::default()),
                tx.fields().list.push("x".into()),
            )
        },
        |tx| {
            _ = (
                tx.fields().list.pop(),
                tx.to_mut().list.clear(),
                tx.fields().list.push("x".into()),
            )
        },
        |tx| {
            _ = (
                tx.fields().rows.edit(0).unwrap().a.pop(),
                tx.fields().rows.clear(),
            )
        },
    ];
    let lock = TxMutex::new(state.clone());
    for write in writes {
        _ = lock.transact(|tx| (write(tx), fail()).1);
        assert_eq!(*lock.read().unwrap(), state);
    }
}

#[test]
fn below_a_plain_collection_a_clone_after_a_write_poisons() {
    let lock = TxMutex::new(vec![lists()]);
    _ = lock.transact(|rows| (rows.edit(0).unwrap().a.pop(), rows[0].a.pop(), fail()).2);
    assert_mentions(poison_of(lock.read()).undo_error(), &["alive elsewhere"]);
}

#[test]
fn a_leaked_collection_or_iterator_restores_or_poisons() {
    let leaks: [(fn(&mut Lists), bool); 4] = [
        (|s| mem::forget(mem::take(&mut s.a)), true),
        (|s| mem::forget(s.a.drain(..1)), true),
        (|s| mem::forget(s.a.drain(1..)), false),
        (
            |s| {
                _ = (
                    mem::forget(s.a.extract_if(.., |_| true)),
                    s.a.push("x".into()),
                )
            },
            true,
        ),
    ];
    for (leak, poisons) in leaks {
        let lock = TxMutex::new(lists());
        _ = lock.transact(|s| (leak(s), fail()).1);
        assert_eq!(lock.read().map(|s| s.clone()).ok(), (!poisons).then(lists));
    }
}
