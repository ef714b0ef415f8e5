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

/// `Band<Decimal>` is `Copy` and not `Rollback`, since `Decimal` is not.
#[derive(Clone, Copy, Rollback)]
#[rollback(check = Self::is_ordered)]
struct Band<T: PartialOrd> {
    low: T,
    high: T,
    #[rollback(check = is_positive)]
    tick: Decimal,
}

impl<T: PartialOrd> Band<T> {
    fn is_ordered(&self) -> Result<(), &'static str> {
        (self.low <= self.high).then_some(()).ok_or("inverted")
    }
}

#[derive(Clone, Copy, Rollback)]
#[rollback(fields)]
enum Limit<T: PartialOrd> {
    Within(Band<T>),
}

#[derive(Clone, Rollback)]
struct Market {
    band: Band<Decimal>,
    limit: Limit<Decimal>,
    #[rollback(snapshot)]
    copied: Band<Decimal>,
    whole: Whole,
}

#[derive(Clone, Rollback)]
enum Whole {
    Of(Band<Decimal>),
}

#[test]
fn the_checks_of_a_generic_copy_field_run_whatever_its_arguments() {
    let (low, high, tick) = (Decimal::ONE, Decimal::TEN, Decimal::ONE);
    let good = Band { low, high, tick };
    let market = Market {
        band: good,
        limit: Limit::Within(good),
        copied: good,
        whole: Whole::Of(good),
    };
    let inverted = Band {
        high: -high,
        ..good
    };
    for (band, is_bad) in [
        (good, false),
        (inverted, true),
        (
            Band {
                tick: -tick,
                ..good
            },
            true,
        ),
    ] {
        type Write<'a> = &'a dyn Fn(&mut Edit<'_, Market>);
        let writes: [Write<'_>; 5] = [
            &|tx| *tx.fields().band = band,
            &|tx| tx.fields().limit.set(Limit::Within(band)),
            &|tx| *tx.fields().copied = band,
            &|tx| *tx.fields().whole = Whole::Of(band),
            &|tx| tx.to_mut().band = band,
        ];
        assert_eq!(
            writes.map(|write| is_refused(market.clone(), write)),
            [is_bad; 5]
        );
    }
}

#[test]
fn a_check_may_need_the_rollback_of_a_parameter_or_come_from_a_trait() {
    #[derive(Rollback)]
    #[rollback(check = Self::never)]
    struct Inherent<T>(T);
    impl<T: Rollback> Inherent<T> {
        fn never(&self) -> Result<(), &'static str> {
            Err("never")
        }
    }

    #[derive(Rollback)]
    #[rollback(check = Self::validate)]
    struct ByTrait<T>(T);
    trait Validate {
        fn validate(&self) -> Result<(), &'static str> {
            Err("never")
        }
    }
    impl<T> Validate for ByTrait<T> {}

    #[derive(Rollback)]
    struct OfField<T>(T, #[rollback(check = Self::is_zero)] u8);
    impl<T: Rollback> OfField<T> {
        fn is_zero(number: &u8) -> Result<(), &'static str> {
            (*number == 0).then_some(()).ok_or("not zero")
        }
    }

    assert!(is_refused(OfField(0, 0), |tx| *tx.fields().1 = 1));
    assert!(is_refused(Inherent(0), |tx| *tx.fields().0 = 1));
    assert!(is_refused(ByTrait(0), |tx| *tx.fields().0 = 1));
}

#[test]
fn an_associated_check_of_a_field_runs_whatever_the_arguments() {
    #[derive(Clone, Copy, Rollback)]
    struct Lot<T>(T, #[rollback(check = Self::is_small)] u8);
    impl<T> Lot<T> {
        fn is_small(number: &u8) -> Result<(), &'static str> {
            (*number < 10).then_some(()).ok_or("large")
        }
    }
    #[derive(Rollback)]
    struct Order(Lot<Decimal>);

    let refuses = |size| is_refused(Order(Lot(Decimal::ONE, 0)), |tx| tx.fields().0.1 = size);
    assert_eq!((refuses(9), refuses(10)), (false, true));
}
