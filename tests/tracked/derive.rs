//! The fields of a tracked struct.

#![forbid(unused, private_bounds, private_interfaces, unused_qualifications)]

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{Sender, TryRecvError, channel};

use support::{Even, fail, is_refused};
use unwound::tracked::{Deep, Tracked};
use unwound::{Rollback, TxMutex};

use crate::common::{List, Lists, is_undone, list, lists};

#[test]
fn each_kind_of_field_is_undone() {
    #[derive(Clone, Debug, Default, PartialEq, Rollback)]
    #[rollback(tracked)]
    struct All {
        alias: List,
        nested: Lists,
        boxed: Box<Lists>,
        pair: (u8, [char; 2]),
        name: String,
        path: Option<PathBuf>,
        text: Arc<str>,
        local: Option<Rc<u8>>,
        #[rollback(snapshot)]
        bare: Vec<u8>,
    }

    is_undone(All::default(), |all| {
        _ = (
            all.alias.push("a".into()),
            all.nested.a.push("b".into()),
            *all.boxed = lists(),
            all.bare.push(1),
        );
        (all.pair.0, all.name, all.path) = (1, "n".into(), Some("p".into()));
        (all.text, all.local) = ("t".into(), Some(1.into()));
    });
}

#[test]
fn a_struct_may_be_generic_recursive_or_empty_and_may_borrow() {
    #[derive(Clone, Debug, PartialEq, Rollback)]
    #[rollback(tracked)]
    struct Generic<'a, K: Ord, T, U>(
        Tracked<BTreeMap<K, &'a str>>,
        #[rollback(tracked)] T,
        U,
        Option<Rc<K>>,
        &'a str,
        PhantomData<K>,
    );

    #[derive(Clone, Debug, PartialEq, Rollback)]
    #[rollback(tracked)]
    struct Tree<T: Copy>(T, Tracked<Vec<Self>, Deep>, Tracked<Vec<Tree<T>>>);

    #[derive(Clone, Debug, PartialEq, Rollback)]
    #[rollback(tracked)]
    struct Unit;

    let text = String::from("borrowed");
    is_undone(
        Generic(Tracked::default(), list("a"), 1, None, "", PhantomData),
        |g| {
            _ = (
                g.0.insert(Rc::new(1), &text),
                g.1.clear(),
                g.2 = 2,
                g.4 = &text,
            );
        },
    );
    let leaf = Tree(0, Tracked::default(), Tracked::default());
    is_undone(Tree(1, [leaf.clone()].into(), Tracked::default()), |tree| {
        tree.1[0].2.push(leaf.clone())
    });
    is_undone(Unit, |_| ());
}

#[test]
fn the_struct_needs_no_clone_and_its_methods_are_not_hidden() {
    #[derive(Default, Rollback)]
    #[rollback(tracked)]
    struct Counter(u8, #[rollback(skip)] Vec<u8>);
    impl Counter {
        fn set(&mut self, number: u8) {
            self.0 = number;
            self.1.push(number);
        }
        fn to_mut(&mut self) {
            self.set(2);
        }
        fn fields(&mut self) {
            self.set(3);
        }
    }

    let lock = TxMutex::new(Counter::default());
    _ = lock.transact(|tx| (tx.set(1), tx.to_mut(), tx.fields(), fail()).3);
    assert_eq!(
        lock.read().map(|counter| (counter.0, counter.1.clone())),
        Ok((0, vec![1, 2, 3]))
    );
}

#[test]
fn a_poison_field_poisons_if_the_struct_was_opened() {
    #[derive(Clone, Default, Rollback)]
    struct Encoder(#[rollback(poison)] Vec<u8>);
    #[derive(Default, Rollback)]
    #[rollback(tracked)]
    struct Own(u8, #[rollback(shared)] std::cell::Cell<u8>);
    #[derive(Default, Rollback)]
    #[rollback(tracked)]
    struct InSnapshot(u8, #[rollback(snapshot)] Encoder);
    #[derive(Default, Rollback)]
    #[rollback(tracked)]
    struct Nested(u8, Box<Own>);

    fn check<T: unwound::tracked::Track + Default>(number: fn(&mut T) -> &mut u8) {
        let lock = TxMutex::new(T::default());
        lock.update(|tx| *number(tx) = 1).unwrap();
        _ = lock.transact(|_| fail());
        *number(&mut lock.begin().unwrap()) = 2;
        assert!(lock.is_poisoned());
        assert_eq!(*number(&mut lock.lock_ignoring_poison().unwrap()), 1);
    }
    check(|own: &mut Own| (own.1.set(1), &mut own.0).1);
    check(|state: &mut InSnapshot| &mut state.0);
    check(|state: &mut Nested| &mut state.0);
}

#[test]
fn senders_may_be_fields_as_the_tutorial_advises() {
    #[derive(Rollback)]
    #[rollback(tracked)]
    struct Feed {
        #[rollback(skip)]
        events: Sender<&'static str>,
        #[allow(deprecated)]
        subscribers: Tracked<Vec<Sender<&'static str>>>,
    }

    let ((events, heard), (subscriber, subscribed)) = (channel(), channel());
    let subscribers = Tracked::default();
    let feed = TxMutex::new(Feed {
        events,
        subscribers,
    });
    _ = feed.transact(|tx| {
        tx.subscribers.push(subscriber);
        let events = tx.events.clone();
        events.send("at once").unwrap();
        tx.on_commit(move || events.send("after the commit").unwrap());
        fail()
    });
    assert_eq!(Vec::from_iter(heard.try_iter()), ["at once"]);
    assert!(feed.read().unwrap().subscribers.is_empty());
    assert_eq!(subscribed.try_recv(), Err(TryRecvError::Disconnected));
}

#[test]
fn the_checks_of_the_struct_and_its_fields_run_if_it_was_opened() {
    #[derive(Default, Rollback)]
    #[rollback(tracked, check = Self::is_small)]
    struct Inner(
        u8,
        #[rollback(snapshot)] Even,
        #[rollback(check = is_short)] List,
    );
    impl Inner {
        fn is_small(&self) -> Result<(), &'static str> {
            (self.0 < 9).then_some(()).ok_or("large")
        }
    }
    fn is_short(list: &[String]) -> Result<(), &'static str> {
        list.is_empty().then_some(()).ok_or("long")
    }
    #[derive(Default, Rollback)]
    #[rollback(tracked)]
    struct Outer(Box<Inner>);

    let writes: [fn(&mut Inner); 4] =
        [|s| s.0 = 1, |s| s.0 = 9, |s| s.1.0 = 1, |s| s.2 = list("a")];
    assert_eq!(
        writes.map(|write| is_refused(Outer::default(), |tx| write(&mut tx.0))),
        [false, true, true, true]
    );
    assert_eq!(
        writes
            .map(|write| is_refused(vec![Inner::default()], |tx| write(&mut tx.edit(0).unwrap()))),
        [false, true, true, true]
    );
    assert!(!is_refused(Inner(9, Even::default(), list("")), |_| ()));
}
