//! A whole program: a matching engine, with plain `&mut self` methods and with a transaction for each
//! operation. Price levels stay in the book when they are emptied.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::hint::black_box;

use unwound::tracked::Tracked;
use unwound::{Error, Rollback};

use crate::work::{Contender, Work};

const OPERATIONS: u64 = 36_000;

#[derive(Clone, Copy, PartialEq, Rollback)]
enum Side {
    Buy,
    Sell,
}

#[derive(Clone, Copy, Rollback)]
struct Order {
    id: u64,
    side: Side,
    price: u64,
    quantity: u64,
}

impl Order {
    fn accepts(&self, price: u64) -> bool {
        match self.side {
            Side::Buy => price <= self.price,
            Side::Sell => price >= self.price,
        }
    }
}

#[derive(Clone, Copy)]
enum Operation {
    Place(Order),
    Cancel(u64),
}

#[derive(Debug, PartialEq)]
struct Fill {
    taker: u64,
    maker: u64,
    price: u64,
    quantity: u64,
}

#[derive(Default, Rollback)]
struct Book {
    arena: Vec<Order>,
    free: Vec<usize>,
    slot_by_id: HashMap<u64, usize>,
    bids: BTreeMap<u64, VecDeque<usize>>,
    asks: BTreeMap<u64, VecDeque<usize>>,
    volume: u64,
}

#[derive(Default, Rollback)]
#[rollback(tracked)]
struct TrackedBook {
    arena: Tracked<Vec<Order>>,
    free: Tracked<Vec<usize>>,
    slot_by_id: Tracked<HashMap<u64, usize>>,
    bids: Tracked<BTreeMap<u64, VecDeque<usize>>>,
    asks: Tracked<BTreeMap<u64, VecDeque<usize>>>,
    volume: u64,
}

/// The methods as they are written with no undo in mind.
macro_rules! ordinary_methods {
    ($book:ident) => {
        impl $book {
            fn place(&mut self, mut order: Order) -> Vec<Fill> {
                let (own, other) = match order.side {
                    Side::Buy => (&mut self.bids, &mut self.asks),
                    Side::Sell => (&mut self.asks, &mut self.bids),
                };
                let (mut levels, mut fills) = (other.iter_mut(), Vec::new());
                while let Some((&price, queue)) = match order.side {
                    Side::Buy => levels.next(),
                    Side::Sell => levels.next_back(),
                } {
                    if order.quantity == 0 || !order.accepts(price) {
                        break;
                    }
                    while let Some(&slot) = queue.front().filter(|_| order.quantity > 0) {
                        let maker = &mut self.arena[slot];
                        fills.push(trade(&mut order, maker));
                        if maker.quantity == 0 {
                            self.slot_by_id.remove(&maker.id);
                            self.free.push(slot);
                            queue.pop_front();
                        }
                    }
                }
                self.volume += volume(&fills);
                if order.quantity > 0 {
                    let slot = self.free.pop().unwrap_or(self.arena.len());
                    match self.arena.get_mut(slot) {
                        Some(place) => *place = order,
                        None => self.arena.push(order),
                    }
                    self.slot_by_id.insert(order.id, slot);
                    own.entry(order.price).or_default().push_back(slot);
                }
                fills
            }

            fn cancel(&mut self, id: u64) {
                if let Some(slot) = self.slot_by_id.remove(&id) {
                    let order = self.arena[slot];
                    let levels = if order.side == Side::Buy {
                        &mut self.bids
                    } else {
                        &mut self.asks
                    };
                    let queue = levels.get_mut(&order.price).unwrap();
                    queue.remove(queue.iter().position(|&other| other == slot).unwrap());
                    self.free.push(slot);
                }
            }
        }
    };
}
ordinary_methods!(Book);
ordinary_methods!(TrackedBook);

// The same, rewritten for `fields()`.
impl Book {
    fn place_or_undo(&mut self, mut order: Order) -> Result<Vec<Fill>, Error> {
        unwound::transact(self, |tx| {
            let mut book = tx.fields();
            let (mut own, mut other) = match order.side {
                Side::Buy => (book.bids, book.asks),
                Side::Sell => (book.asks, book.bids),
            };
            let (mut levels, mut fills) = (other.cursor(), Vec::new());
            while let Some(mut level) = match order.side {
                Side::Buy => levels.next(),
                Side::Sell => levels.next_back(),
            } {
                if order.quantity == 0 || !order.accepts(*level.key()) {
                    break;
                }
                while let Some(&slot) = level.get().front().filter(|_| order.quantity > 0) {
                    let maker = &mut book.arena[slot];
                    fills.push(trade(&mut order, maker));
                    if maker.quantity == 0 {
                        book.slot_by_id.remove(&maker.id);
                        book.free.push(slot);
                        level.edit().pop_front();
                    }
                }
            }
            *book.volume += volume(&fills);
            if order.quantity > 0 {
                let slot = book.free.pop().copied().unwrap_or(book.arena.len());
                match book.arena.get_mut(slot) {
                    Some(place) => *place = order,
                    None => book.arena.push(order),
                }
                book.slot_by_id.insert(order.id, slot);
                own.entry(order.price).edit_or_default().push_back(slot);
            }
            Ok(fills)
        })
    }

    fn cancel_or_undo(&mut self, id: u64) -> Result<(), Error> {
        unwound::transact(self, |tx| {
            let mut book = tx.fields();
            if let Some(&slot) = book.slot_by_id.remove(&id) {
                let order = book.arena[slot];
                let mut levels = if order.side == Side::Buy {
                    book.bids
                } else {
                    book.asks
                };
                let mut queue = levels.edit(&order.price).unwrap();
                queue.remove(queue.iter().position(|&other| other == slot).unwrap());
                book.free.push(slot);
            }
            Ok(())
        })
    }
}

fn trade(taker: &mut Order, maker: &mut Order) -> Fill {
    let quantity = taker.quantity.min(maker.quantity);
    taker.quantity -= quantity;
    maker.quantity -= quantity;
    Fill {
        taker: taker.id,
        maker: maker.id,
        price: maker.price,
        quantity,
    }
}

fn volume(fills: &[Fill]) -> u64 {
    fills.iter().map(|fill| fill.quantity).sum()
}

/// Orders within 25 ticks of a price that moves by up to `drift` at each. One operation in four cancels a recent order.
fn feed(drift: u64) -> Vec<Operation> {
    let (mut rng, mut middle) = (fastrand::Rng::with_seed(1), 10_000);
    Vec::from_iter((0..OPERATIONS).map(|id| {
        if rng.u8(..4) == 0 {
            return Operation::Cancel(id.saturating_sub(rng.u64(1..100)));
        }
        middle = middle + rng.u64(..=2 * drift) - drift;
        let side = if rng.bool() { Side::Buy } else { Side::Sell };
        let (price, quantity) = (middle + rng.u64(..=50) - 25, rng.u64(1..100));
        Operation::Place(Order {
            id,
            side,
            price,
            quantity,
        })
    }))
}

#[inline(never)]
fn replay_plain(feed: &[Operation]) -> Vec<Fill> {
    let (mut book, mut fills) = (Book::default(), Vec::new());
    for &operation in feed {
        match operation {
            Operation::Place(order) => fills.extend(book.place(order)),
            Operation::Cancel(id) => book.cancel(id),
        }
    }
    fills
}

#[inline(never)]
fn replay_in_transactions(feed: &[Operation]) -> Vec<Fill> {
    let (mut book, mut fills) = (Book::default(), Vec::new());
    for &operation in feed {
        match operation {
            Operation::Place(order) => fills.extend(book.place_or_undo(order).unwrap()),
            Operation::Cancel(id) => book.cancel_or_undo(id).unwrap(),
        }
    }
    fills
}

#[inline(never)]
fn replay_tracked(feed: &[Operation]) -> Vec<Fill> {
    let (mut book, mut fills) = (TrackedBook::default(), Vec::new());
    for &operation in feed {
        match operation {
            Operation::Place(order) => fills.extend(
                unwound::transact(&mut book, |book| Ok::<_, Error>(book.place(order))).unwrap(),
            ),
            Operation::Cancel(id) => unwound::transact(&mut book, |book| {
                book.cancel(id);
                Ok::<_, Error>(())
            })
            .unwrap(),
        }
    }
    fills
}

fn row(name: &str, drift: u64, ours: fn(&[Operation]) -> Vec<Fill>) -> Work {
    let contenders = move || {
        let fills = replay_plain(&feed(drift));
        assert!(!fills.is_empty() && fills == ours(&feed(drift)));
        let replay = |name, replay: fn(&[Operation]) -> Vec<Fill>| {
            let feed = feed(drift);
            Contender::new(name, move || drop(black_box(replay(&feed)))).operations(OPERATIONS)
        };
        vec![replay("", ours), replay("no undo", replay_plain)]
    };
    Work::new(name, contenders).counted(Some(1))
}

/// A price that wanders leaves many empty levels to pass, which costs the same in both.
pub fn works() -> Vec<Work> {
    vec![
        row(
            "a matching engine, as the price wanders",
            1,
            replay_in_transactions,
        ),
        row(
            "a matching engine, at a steady price",
            0,
            replay_in_transactions,
        ),
        row(
            "tracked: a matching engine, as the price wanders",
            1,
            replay_tracked,
        ),
        row(
            "tracked: a matching engine, at a steady price",
            0,
            replay_tracked,
        ),
    ]
}
