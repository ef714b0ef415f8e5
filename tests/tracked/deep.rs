//! What only `Deep` collections do. The model has their moves.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::mem;
use std::sync::Arc;

use support::{fail, is_refused, saved};
use unwound::tracked::{Deep, Tracked};
use unwound::{Rollback, TxMutex};

use crate::common::{Counted, clones_in, counted, is_undone, lists};

#[derive(Clone, Debug, Default, PartialEq, Rollback)]
#[rollback(tracked, check = Self::is_in_credit)]
struct Account {
    total: i64,
    lots: Tracked<Vec<Counted>>,
}

impl Account {
    fn with(total: i64, lots: usize) -> Self {
        let lots = (0..lots).map(counted).collect();
        Self { total, lots }
    }

    fn is_in_credit(&self) -> Result<(), &'static str> {
        (self.total >= 0).then_some(()).ok_or("overdrawn")
    }
}

type Rows = Tracked<Vec<Account>, Deep>;

#[test]
fn a_thousand_writes_to_one_of_four_huge_accounts_clone_none() {
    let lock = TxMutex::new(Rows::from_iter((0..4).map(|_| Account::with(0, 5_000))));
    let write =
        |rows: &mut Rows, nth: usize| _ = (rows[nth % 2].lots.push(counted(nth)), rows.swap(0, 1));
    let clones = clones_in(|| {
        _ = lock.transact(|tx| ((0..1_000).for_each(|nth| write(tx, nth)), fail()).1);
        lock.update(|tx| (0..1_000).for_each(|nth| saved(tx, |tx| write(tx, nth))))
            .unwrap();
        lock.update(|tx| {
            (
                tx.retain_mut(|row| row.total == 0),
                tx.iter_mut().for_each(|row| row.total += 1),
            )
        })
        .unwrap();
    });
    assert_eq!((clones, lock.read().unwrap()[0].lots.len()), (0, 6_000));

    let mut map = Tracked::deep(HashMap::from([(1, Account::with(0, 5_000))]));
    let clones = clones_in(|| {
        let mut tx = unwound::begin(&mut map);
        _ = (
            tx.entry(1).or_default().lots.push(counted(0)),
            tx.retain(|_, _| true),
            tx.values_mut().next(),
        );
    });
    assert_eq!((clones, map[&1].lots.len()), (0, 5_000));
}

#[test]
fn each_element_that_was_written_is_checked_wherever_it_has_gone() {
    let moves: [fn(&mut Rows); 8] = [
        |_| (),
        |rows| rows.swap(1, 3),
        |rows| rows.insert(0, Account::default()),
        |rows| rows.retain(|row| row.total != 5),
        |rows| rows.reverse(),
        |rows| (0..3_000).for_each(|_| rows.swap(1, 2)),
        |rows| _ = (rows.remove(1), rows.push(Account::with(-1, 0))),
        |rows| *rows = mem::take(rows).into_iter().collect(),
    ];
    let rows = || Rows::from([5, 0, 0, 0].map(|total| Account::with(total, 1)));
    for go in moves {
        assert!(is_refused(rows(), |tx| _ = (tx[1].total = -1, go(tx))));
        assert!(is_refused(rows(), |tx| _ = (go(tx), tx[1].total = -1)));
        let nested = Tracked::deep(BTreeMap::from([(0, rows())]));
        assert!(is_refused(nested, |tx| saved(tx, |tx| tx
            .values_mut()
            .for_each(|rows| _ = (rows[1].total = -1, go(rows))))));
    }
    let map = || Tracked::deep(HashMap::from([(0, Account::default())]));
    assert!(is_refused(map(), |tx| tx.entry(1).or_default().total = -1));
    assert!(!is_refused(map(), |tx| _ =
        (tx.entry(0).or_default().total = -1, tx.remove(&0))));
}

#[test]
fn an_element_that_was_not_written_is_not_blamed() {
    let queue = || {
        Tracked::deep(VecDeque::from(
            [0, 0, -1, 0].map(|total| Account::with(total, 0)),
        ))
    };
    assert!(!is_refused(queue(), |tx| _ = (
        tx[1].total = 1,
        tx[3].total = 1,
        tx.pop_front(),
        tx.rotate_left(1),
        tx.swap(0, 1)
    )));
}

#[test]
fn giving_out_an_element_with_a_poison_field_counts_as_a_write() {
    #[derive(Clone, Default, Rollback)]
    #[rollback(tracked)]
    struct Link(#[rollback(poison)] u8);
    type Links = Tracked<Vec<Tracked<Vec<Link>, Deep>>, Deep>;

    fn rebuild<C: Default + IntoIterator + FromIterator<C::Item>>(links: &mut C) -> &mut C {
        *links = mem::take(links).into_iter().collect();
        links
    }
    fn outgrow(links: &mut Links) {
        (0..3_000).for_each(|_| links.swap(0, 1));
    }
    let writes: [(fn(&mut Links), bool); 9] = [
        (|links| links[0][0].0 = 1, true),
        (|links| rebuild(links)[0][0].0 = 1, true),
        (|links| rebuild(&mut links[0])[0].0 = 1, true),
        (|links| _ = links[0].push_mut(Link(0)), true),
        (|links| _ = links[0].as_mut_slice(), true),
        (|links| _ = links.as_mut_slice(), true),
        (|links| _ = (outgrow(links), links[0][0].0 = 1), true),
        (outgrow, false),
        (
            |links| _ = (links[0].push(Link(0)), links[0].pop(), links.pop()),
            false,
        ),
    ];
    for (write, poisons) in writes {
        for is_saved in [false, true] {
            let lock = TxMutex::new(Links::from([(); 2].map(|()| [Link(0)].into())));
            _ = lock.transact(|tx| {
                (
                    tx[0].len(),
                    if is_saved {
                        saved(tx, |tx| write(tx))
                    } else {
                        write(tx)
                    },
                    fail(),
                )
                    .2
            });
            assert_eq!(lock.is_poisoned(), poisons);
        }
    }
}

#[test]
fn a_shallow_field_does_not_hide_the_poison_fields_in_a_deep_one_beside_it() {
    #[derive(Clone, Rollback)]
    #[rollback(tracked)]
    struct Link(#[rollback(poison)] u8);
    #[derive(Clone, Rollback)]
    #[rollback(tracked)]
    struct Host(Tracked<Vec<Link>>, Tracked<Vec<Link>, Deep>);

    let host = Host([].into(), [Link(0)].into());
    let lock = TxMutex::new(Tracked::deep(vec![host]));
    _ = lock.transact(|hosts| {
        hosts.as_mut_slice()[0].1[0].0 = 1;
        fail()
    });
    assert!(lock.is_poisoned());
}

/// The advice in Limits, and what happens without it.
#[test]
fn a_tree_can_be_rotated_if_the_child_is_removed_and_not_taken() {
    #[derive(Clone, Debug, Default, PartialEq, Rollback)]
    #[rollback(tracked)]
    struct Node(Arc<u8>, Tracked<Vec<Node>, Deep>);
    fn rotate(root: &mut Node, child: Node) {
        let parent = mem::replace(root, child);
        root.1.push(parent);
    }
    let leaf = Arc::new(2);
    let tree = || Node(1.into(), [Node(leaf.clone(), [].into())].into());

    is_undone(tree(), |root| {
        for _ in 0..3 {
            let child = root.1.remove(0);
            rotate(root, child);
        }
    });
    assert_eq!(Arc::strong_count(&leaf), 1);

    let lock = TxMutex::new(tree());
    _ = lock.transact(|root| {
        let child = mem::take(&mut root.1[0]);
        rotate(root, child);
        fail()
    });
    assert!(lock.is_poisoned());
}

#[test]
fn inner_collections_may_move_between_elements_and_outlive_them() {
    is_undone(Tracked::deep(vec![lists(), lists(), lists()]), |rows| {
        rows[0].a.pop();
        let (first, second) = (mem::take(&mut rows[1].a), mem::take(&mut rows[2].b));
        rows[0].done.push(first);
        let mut removed = rows.remove(2);
        removed.a = second;
        rows.insert(0, removed);
        rows[0].a.push("x".into());
    });
}

#[test]
fn a_rollback_finds_the_collections_of_many_elements_wherever_they_went() {
    let rows = || Tracked::deep(vec![lists(); 50]);
    is_undone(rows(), |rows| {
        rows[0].count += 1;
        let taken = Vec::from_iter(rows.iter_mut().map(|row| mem::take(&mut row.a)));
        rows[0].done.extend(taken);
    });
    is_undone(rows(), |rows| {
        for nth in 1..50 {
            let [a, b] = rows.get_disjoint_mut([nth - 1, nth]).unwrap();
            _ = (a.a.push(nth.to_string()), mem::swap(&mut a.a, &mut b.a));
        }
    });
}

/// The lots are inside a discarded element, so the first round of the rollback has to leave their account waiting.
#[test]
fn an_element_that_misses_a_collection_is_followed_back_through_each_move() {
    type Queue = Tracked<VecDeque<Account>, Deep>;
    let moves: [fn(&mut Queue); 6] = [
        |queue| queue.rotate_left(1),
        |queue| queue.rotate_right(1),
        |queue| queue.swap(0, 1),
        |queue| queue.push_front(Account::default()),
        |queue| _ = queue.pop_front(),
        |queue| queue.retain(|account| account.total != 0),
    ];
    let queue = || Queue::from([0, 1, 2, 3, 4].map(|nth| Account::with(nth, 1 + nth as usize)));
    for go in moves {
        let lock = TxMutex::new(queue());
        _ = lock.transact(|tx| {
            go(tx);
            let lots = mem::take(&mut tx[1].lots);
            tx.push_back(Account { total: 9, lots });
            fail()
        });
        assert_eq!(*lock.read().unwrap(), queue());
    }
}
