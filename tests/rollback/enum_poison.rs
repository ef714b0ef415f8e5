//! A `poison` or `shared` field inside an enum, however it is reached.

use std::sync::mpsc::{Sender, channel};

use support::{Connection, fail, saved};
use unwound::{Edit, Error, Rollback, Transaction, TxMutex};

#[derive(Clone, Rollback)]
#[rollback(fields)]
enum Link {
    Encoding(#[rollback(poison)] Vec<u8>, u8),
    Sending(#[rollback(shared)] Sender<u8>),
    Closed,
}

/// It has no such field of its own.
#[derive(Clone, Rollback)]
#[rollback(fields)]
enum Outer<T> {
    Holds(T),
}

#[derive(Clone, Rollback)]
struct Node {
    link: Link,
    #[rollback(snapshot)]
    copied: Link,
    #[rollback(log = unwound::rollback::Snapshot<Link>)]
    named: Link,
    links: Vec<Link>,
    pair: (u8, Option<Link>),
}

fn encoding() -> Link {
    Link::Encoding(Vec::new(), 0)
}

fn node() -> Node {
    Node {
        link: encoding(),
        copied: encoding(),
        named: encoding(),
        links: vec![encoding()],
        pair: (0, Some(encoding())),
    }
}

/// Whether a failure after `write` poisons. That must be the same in a transaction, in savepoints and
/// after a mark, and a commit never does.
#[track_caller]
fn poisons<T: Rollback>(state: impl Fn() -> T, write: impl Fn(&mut Edit<'_, T>)) -> bool {
    type Failure<'a, T> = &'a dyn Fn(&TxMutex<T>) -> Result<(), Error>;
    let failures: [Failure<'_, T>; 4] = [
        &|lock| lock.transact(|tx| fail().inspect_err(|_| write(tx))),
        &|lock| lock.transact(|tx| fail().inspect_err(|_| saved(tx, |tx| saved(tx, &write)))),
        &|lock| lock.update(|tx| _ = tx.savepoint(|tx| fail().inspect_err(|_| write(tx)))),
        &|lock| {
            let mut tx = lock.begin()?;
            let mark = Transaction::mark(&mut tx);
            write(&mut tx.edit());
            Transaction::rollback_to(&mut tx, &mark)?;
            tx.commit()
        },
    ];
    let poisoned = failures.map(|fail| {
        let lock = TxMutex::new(state());
        _ = fail(&lock);
        lock.is_poisoned()
    });
    assert!(TxMutex::new(state()).update(&write).is_ok());
    assert_eq!(poisoned, [poisoned[0]; 4]);
    poisoned[0]
}

fn through_the_view(link: &mut Edit<'_, Link>) {
    match link.fields() {
        LinkFields::Encoding(mut bytes, _) => bytes.push(1),
        LinkFields::Sending(sender) => _ = sender.send(1),
        LinkFields::Closed => {}
    }
}

fn through_a_plain_mut(link: &mut Edit<'_, Link>) {
    if let Link::Encoding(bytes, _) = &mut **link {
        bytes.push(1);
    }
}

#[test]
fn it_poisons_through_the_view_or_a_plain_mut_wherever_the_enum_is() {
    for write in [through_the_view, through_a_plain_mut] {
        assert!(poisons(encoding, write));
        assert!(poisons(|| Link::Sending(channel().0), write));
        assert!(poisons(encoding, |tx| _ = (write(tx), tx.set(Link::Closed))));
        assert!(poisons(
            || Link::Closed,
            |tx| _ = (tx.set(encoding()), write(tx))
        ));
        assert!(poisons(node, |tx| write(&mut tx.fields().link)));
        assert!(poisons(node, |tx| write(&mut tx.fields().copied)));
        assert!(poisons(node, |tx| write(&mut tx.fields().named)));
        assert!(poisons(node, |tx| saved(&mut tx.fields().link, write)));
        assert!(poisons(node, |tx| write(
            &mut tx.fields().links.edit(0).unwrap()
        )));
        assert!(poisons(node, |tx| write(
            &mut tx.fields().pair.fields().1.edit().unwrap()
        )));
        assert!(poisons(
            || Outer::Holds(encoding()),
            |tx| {
                let OuterFields::Holds(mut link) = tx.fields();
                write(&mut link);
            }
        ));
    }
}

#[test]
fn a_plain_mut_to_what_holds_it_in_a_field_poisons_too() {
    assert!(poisons(node, |tx| _ = tx.to_mut()));
    assert!(poisons(|| Outer::Holds(encoding()), |tx| _ = &mut **tx));
    assert!(poisons(
        || Outer::Holds(Connection::default()),
        |tx| _ = &mut **tx
    ));
}

#[test]
fn nothing_else_does() {
    assert!(!poisons(encoding, |tx| tx.set(Link::Closed)));
    assert!(!poisons(encoding, |tx| drop(
        tx.claim_replace(Link::Closed)
    )));
    assert!(!poisons(encoding, |tx| {
        if let LinkFields::Encoding(bytes, mut count) = tx.fields() {
            *count += 1 + bytes.len() as u8;
        }
    }));
    assert!(!poisons(|| Outer::Holds(0), |tx| **tx = Outer::Holds(1)));
}

#[test]
fn it_poisons_inside_a_type_that_is_undone_by_a_clone() {
    #[derive(Clone, Default, Rollback)]
    struct Encoder(#[rollback(poison)] Vec<u8>);

    #[derive(Clone, Rollback)]
    enum NoView {
        Has(Encoder),
    }

    #[derive(Clone, Default, Rollback)]
    #[rollback(snapshot)]
    struct Cloned(Encoder);

    #[derive(Default, Rollback)]
    struct Holder(#[rollback(snapshot)] Encoder, Cloned, u8);

    let no_view = || NoView::Has(Encoder::default());
    assert!(poisons(no_view, |tx| {
        let NoView::Has(encoder) = &mut **tx;
        encoder.0.push(1);
    }));
    assert!(poisons(Cloned::default, |tx| tx.0.0.push(1)));
    assert!(poisons(Holder::default, |tx| tx.fields().0.0.push(1)));
    assert!(poisons(Holder::default, |tx| tx.fields().1.0.0.push(1)));
    assert!(!poisons(Holder::default, |tx| *tx.fields().2 = 1));
    assert!(!poisons(no_view, |tx| tx.set(no_view())));
}
