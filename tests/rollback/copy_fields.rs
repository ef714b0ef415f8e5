//! A field that is `Copy` needs no attribute.

use chrono::{DateTime, TimeDelta, Utc};
use rust_decimal::Decimal;
use support::{Even, fail, is_refused};
use unwound::rollback::Snapshot;
use unwound::{Edit, Rollback, TxMutex};
use uuid::Uuid;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Side {
    Buy,
    Sell,
}

#[derive(Clone, Debug, PartialEq, Rollback)]
struct Order {
    id: Uuid,
    placed: DateTime<Utc>,
    #[rollback(check = is_positive)]
    price: Decimal,
    side: Side,
    children: Vec<Order>,
}

fn is_positive(price: &Decimal) -> Result<(), &'static str> {
    price.is_sign_positive().then_some(()).ok_or("negative")
}

fn order() -> Order {
    Order {
        id: Uuid::nil(),
        placed: DateTime::UNIX_EPOCH,
        price: Decimal::TEN,
        side: Side::Buy,
        children: Vec::new(),
    }
}

fn change(tx: &mut Edit<'_, Order>) {
    let mut order = tx.fields();
    *order.id = Uuid::max();
    *order.placed += TimeDelta::seconds(1);
    *order.price += Decimal::ONE;
    order.side.set(Side::Sell);
}

#[test]
fn ids_timestamps_decimals_and_flags_are_undone_and_committed() {
    let lock = TxMutex::new(order());
    lock.transact(|tx| fail().inspect_err(|_| change(tx)))
        .unwrap_err();
    assert_eq!(*lock.read().unwrap(), order());
    lock.update(change).unwrap();
    let changed = lock.read().unwrap();
    assert_eq!((changed.id, changed.placed.timestamp()), (Uuid::max(), 1));
    assert_eq!(
        (changed.price, changed.side),
        (Decimal::from(11), Side::Sell)
    );
    assert!(is_refused(order(), |tx| *tx.fields().price = -Decimal::ONE));
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Word<'a>(&'a str);
type Call = fn(&str) -> &str;

#[derive(Rollback)]
struct Line<'a, T> {
    first: Word<'a>,
    all: Vec<Word<'a>>,
    call: Call,
    id: Uuid,
    tag: T,
}

#[derive(Debug, PartialEq, Rollback)]
#[rollback(fields)]
enum Status {
    Filled(Decimal, Side),
}

#[test]
fn so_are_those_that_borrow_and_those_of_a_generic_struct_or_an_enum() {
    let text = String::from("one two");
    let mut line = Line {
        first: Word(&text[..3]),
        all: Vec::new(),
        call: |text| text,
        id: Uuid::nil(),
        tag: Status::Filled(Decimal::ONE, Side::Buy),
    };
    let mut tx = unwound::begin(&mut line);
    let mut fields = tx.fields();
    fields.all.push(*fields.first);
    (*fields.first, *fields.id) = (Word(&text[4..]), Uuid::max());
    *fields.call = |_| "";
    let StatusFields::Filled(mut price, mut side) = fields.tag.fields();
    (*price, *side) = (Decimal::TEN, Side::Sell);
    drop(tx);
    assert_eq!(
        (line.first, line.all.len(), line.id),
        (Word("one"), 0, Uuid::nil())
    );
    assert_eq!(
        ((line.call)("a"), line.tag),
        ("a", Status::Filled(Decimal::ONE, Side::Buy))
    );
}

#[test]
fn a_copy_type_that_is_rollback_keeps_its_own_log() {
    #[derive(Clone, Copy, Rollback)]
    struct Point(u8, u8);
    #[derive(Rollback)]
    struct Shape(Point, Uuid, Even);

    let mut shape = Shape(Point(0, 0), Uuid::nil(), Even(0));
    let mut tx = unwound::begin(&mut shape);
    let ShapeFields(point, id, _) = tx.fields();
    let (mut point, _): (Edit<'_, Point>, Edit<'_, Uuid, Snapshot<Uuid>>) = (point, id);
    *point.fields().1 = 1;
    tx.commit().unwrap();
    assert_eq!((shape.0.0, shape.0.1), (0, 1));
}
