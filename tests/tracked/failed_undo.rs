//! A rollback that cannot restore a collection tells each earlier opening of it, whatever lock that belongs to.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::hash::{Hash, Hasher};
use std::mem;

use support::{fail, poison_of};
use unwound::tracked::{Deep, Track, Tracked};
use unwound::{Error, Rollback, TxMutex, transact_all};

use crate::common::{List, list};

type Rows<T> = Tracked<Vec<T>, Deep>;

/// `write` cannot be undone. It fails in a scope that does not pass its error on to the lock that owns the state.
#[track_caller]
fn poisons_the_owner<T: Track>(state: impl Fn() -> T, write: impl Fn(&mut T)) {
    let fail_inside = |state: &mut T| {
        poison_of(unwound::transact(state, |state| (write(state), fail()).1));
    };

    let lock = TxMutex::new(state());
    _ = lock.transact(|tx| (fail_inside(tx), fail()).1);
    assert!(lock.is_poisoned(), "after the outer rollback");

    let lock = TxMutex::new(state());
    poison_of(lock.update(|tx| fail_inside(tx)));
    assert!(lock.is_poisoned(), "after the outer commit");

    let (owner, other) = (TxMutex::new(state()), TxMutex::new(state()));
    _ = transact_all((&owner, &other), |(owner, other)| {
        mem::swap::<T>(owner, other);
        other.savepoint(|other| (write(other), fail()).1)
    });
    assert!(owner.is_poisoned(), "after a savepoint of another lock");
}

#[test]
fn the_collection_of_an_element_is_alive_elsewhere() {
    let outside = RefCell::new(Vec::new());
    let move_out = |list: &mut List| outside.borrow_mut().push(mem::take(list));
    let rows = || Rows::from([list("a b")]);
    poisons_the_owner(rows, |rows| move_out(&mut rows[0]));
    poisons_the_owner(|| Rows::from([rows()]), |rows| move_out(&mut rows[0][0]));
}

#[test]
fn a_hasher_panics_in_the_rollback() {
    thread_local!(static PANICS: Cell<bool> = const { Cell::new(false) });
    #[derive(Clone, Eq, PartialEq)]
    struct Key;
    impl Hash for Key {
        fn hash<H: Hasher>(&self, _: &mut H) {
            assert!(!PANICS.take());
        }
    }

    let set = || Tracked::new(HashSet::from([Key]));
    let clear = |set: &mut Tracked<HashSet<Key>>| _ = (set.clear(), PANICS.set(true));
    poisons_the_owner(set, clear);
    poisons_the_owner(|| Rows::from([set()]), |rows| clear(&mut rows[0]));
}

#[test]
fn an_element_has_a_poison_field() {
    #[derive(Clone, Rollback)]
    #[rollback(tracked)]
    struct Link(#[rollback(poison)] u8);

    let links = || Rows::from([Link(0)]);
    poisons_the_owner(links, |links| links[0].0 = 1);
    poisons_the_owner(links, |links| links.as_mut_slice()[0].0 = 1);
    poisons_the_owner(links, |links| {
        *links = mem::take(links).into_iter().collect();
        links[0].0 = 1;
    });
    poisons_the_owner(|| Rows::from([links()]), |rows| rows[0][0].0 = 1);
}

#[test]
fn a_repaired_lock_commits_and_rolls_back_again() {
    let (lock, mut outside) = (TxMutex::new(Rows::from([list("a")])), List::default());
    poison_of(lock.update(|rows| {
        let mut inner = unwound::begin(&mut **rows);
        outside = mem::take(&mut inner[0]);
    }));
    lock.repair(|rows, _| Ok::<_, Error>(rows[0] = outside))
        .unwrap();
    lock.update(|rows| rows[0].push("b".into())).unwrap();
    _ = lock.transact(|rows| (rows[0].clear(), fail()).1);
    assert_eq!(*lock.read().unwrap(), [list("a b")]);
}

#[test]
fn a_later_transaction_is_not_blamed_for_an_error_that_was_dropped() {
    #[derive(Default, Rollback)]
    #[rollback(tracked)]
    struct Shelves {
        old: Rows<Rows<List>>,
        new: Rows<Rows<List>>,
    }

    let (old, mut outside) = (Rows::from([Rows::from([list("a")])]), List::default());
    let lock = TxMutex::new(Shelves {
        old,
        ..Shelves::default()
    });
    _ = lock.update(|s| {
        poison_of(unwound::transact(&mut s.old[0], |rows| {
            (outside = mem::take(&mut rows[0]), fail()).1
        }));
        s.new = mem::take(&mut s.old);
    });
    lock.update(|s| s.new[0][0] = outside).unwrap();
    assert_eq!(lock.read().unwrap().new[0], [list("a")]);
}

#[test]
fn the_error_that_is_passed_on_lets_the_lock_restore_a_moved_collection() {
    let lock = TxMutex::new(Rows::from([Rows::from([list("a")])]));
    poison_of(lock.transact(|shelves| {
        let mut outside = Rows::default();
        unwound::transact(&mut **shelves, |shelves| {
            (outside = mem::take(shelves), fail()).1
        })
    }));
    assert_eq!(lock.read().unwrap()[0], [list("a")]);
}
