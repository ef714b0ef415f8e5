//! Enums with `#[rollback(fields)]`. The deep model tries them in combination.

use std::collections::{HashMap, LinkedList};
use std::fmt::Debug;

use static_assertions::assert_type_eq_all;
use support::{Even, assert_mentions, fail, is_refused, poison_of, saved};
use unwound::rollback::{Scope, Snapshot, UndoError, View};
use unwound::{Edit, Log, Rollback, Transaction, TxMutex};

/// It is not `Clone`.
#[derive(Debug, PartialEq, Rollback)]
#[rollback(fields)]
#[non_exhaustive]
enum Game {
    Lobby {
        players: Vec<String>,
    },
    #[non_exhaustive]
    Playing {
        turn: u32,
        #[cfg(any())]
        gone: NoSuchType,
        deck: Vec<u8>,
    },
    Paused(u32, Even),
    #[cfg(any())]
    Gone(NoSuchType),
    Over,
}

assert_type_eq_all!(<Game as Rollback>::Log, Snapshot<Game>);

fn lobby() -> Game {
    let players = vec!["a".into()];
    Game::Lobby { players }
}

fn playing(turn: u32, deck: &[u8]) -> Game {
    let deck = deck.into();
    Game::Playing { turn, deck }
}

fn advance(tx: &mut Edit<'_, Game>) {
    match tx.fields() {
        GameFields::Lobby { mut players } if players.len() < 2 => players.push("b".into()),
        GameFields::Lobby { .. } => tx.set(playing(0, &[1, 2])),
        GameFields::Playing { mut turn, mut deck } if !deck.is_empty() => {
            *turn += 1;
            deck.pop();
        }
        GameFields::Playing { .. } => drop(tx.claim_replace(Game::Paused(0, Even(0)))),
        GameFields::Paused(mut waited, _) if *waited == 0 => *waited += 1,
        GameFields::Paused(..) | GameFields::Over => tx.set(Game::Over),
    }
}

/// Undoes `write`, and then commits it.
#[track_caller]
fn goes<T: Rollback + PartialEq + Debug>(from: fn() -> T, to: T, write: impl Fn(&mut Edit<'_, T>)) {
    let lock = TxMutex::new(from());
    lock.transact(|tx| fail().inspect_err(|_| write(tx)))
        .unwrap_err();
    assert_eq!(*lock.read().unwrap(), from());
    lock.update(write).unwrap();
    assert_eq!(*lock.read().unwrap(), to);
}

#[test]
fn writes_on_both_sides_of_a_change_of_variant_are_undone() {
    goes(lobby, playing(1, &[1]), |tx| {
        (0..3).for_each(|_| advance(tx))
    });
    goes(lobby, Game::Over, |tx| {
        (0..7).for_each(|_| saved(tx, advance))
    });
    goes(lobby, playing(0, &[1, 2]), |tx| {
        advance(tx);
        let undone = tx.savepoint(|tx| fail().inspect_err(|_| (0..5).for_each(|_| advance(tx))));
        undone.unwrap_err();
        advance(tx);
    });
}

#[test]
fn a_mark_brings_back_each_earlier_variant() {
    let mut game = lobby();
    let mut tx = unwound::begin(&mut game);
    let marks = Vec::from_iter((0..7).map(|_| {
        let before = (format!("{:?}", *tx), Transaction::mark(&mut tx));
        advance(&mut tx.edit());
        before
    }));
    for (before, mark) in marks.iter().rev() {
        Transaction::rollback_to(&mut tx, mark).unwrap();
        assert_eq!(&format!("{:?}", *tx), before);
    }
    assert!(matches!(tx.fields(), GameFields::Lobby { players } if players.len() == 1));
}

#[derive(Debug, PartialEq, Rollback)]
struct Hall {
    main: Game,
    tables: HashMap<u8, Game>,
    spare: Option<Game>,
}

#[test]
fn it_can_be_a_field_or_an_element() {
    fn hall_of(game: fn() -> Game) -> Hall {
        let (main, tables, spare) = (game(), [(1, game())].into(), Some(game()));
        Hall {
            main,
            tables,
            spare,
        }
    }
    goes(
        || hall_of(lobby),
        hall_of(|| playing(1, &[1])),
        |tx| {
            for _ in 0..3 {
                let mut hall = tx.fields();
                advance(&mut hall.main);
                advance(&mut hall.tables.edit(&1).unwrap());
                advance(&mut hall.spare.edit().unwrap());
            }
        },
    );
}

#[derive(Debug, PartialEq, Rollback)]
#[rollback(fields = Branches)]
enum Tree<T, const N: usize>
where
    T: Debug,
{
    Leaf([T; N], T),
    Pair(Box<Self>, Box<Tree<T, N>>),
    Many { children: Vec<Self> },
}

#[test]
fn it_can_be_generic_and_recursive() {
    fn add(tree: &mut Edit<'_, Tree<Even, 1>>, amount: u32) {
        match tree.fields() {
            Branches::Leaf(_, mut number) => *number.fields().0 += amount,
            Branches::Pair(a, b) => [a, b]
                .iter_mut()
                .for_each(|side| add(&mut side.edit(), amount)),
            Branches::Many { mut children } => add(&mut children.edit(0).unwrap(), amount),
        }
    }
    fn tree(number: u32) -> Tree<Even, 1> {
        let leaf = || Tree::Leaf([Even(0)], Even(number));
        let children = vec![leaf()];
        Tree::Pair(Box::new(leaf()), Box::new(Tree::Many { children }))
    }
    goes(|| tree(0), tree(2), |tx| add(tx, 2));
    assert!(is_refused(tree(0), |tx| add(tx, 1)));
    assert!(is_refused(tree(0), |tx| tx.set(Tree::Leaf([Even(0)], Even(1)))));
}

#[test]
fn it_can_have_no_field_or_no_variant() {
    #[derive(Clone, Debug, PartialEq, Rollback)]
    #[rollback(fields)]
    #[repr(u8)]
    enum Switch {
        Off = 3,
        On {},
    }
    #[derive(Rollback)]
    #[rollback(fields)]
    enum Never {}

    assert!(
        TxMutex::new(None::<Never>)
            .update(|tx| tx.edit().is_none())
            .unwrap()
    );
    goes(
        || Switch::Off,
        Switch::On {},
        |tx| match tx.fields() {
            SwitchFields::Off => **tx = Switch::On {},
            SwitchFields::On {} => unreachable!(),
        },
    );
}

/// A user's own log, which can also change the variant behind the back of the enum's.
#[derive(Default)]
struct Leaky(Snapshot<Game>);

impl Log<Game> for Leaky {
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn undo(&mut self, game: &mut Game) -> Result<(), UndoError> {
        if let Game::Lobby { .. } = game {
            *game = playing(7, &[7]);
        }
        self.0.undo(game)
    }

    fn absorb(&mut self, later: Self) {
        self.0.absorb(later.0);
    }
}

impl View for Leaky {
    type Value = Game;
    type Fields<'a> = Edit<'a, Game>;

    fn view<'a>(&'a mut self, game: &'a mut Game, scope: Scope<'a>) -> Edit<'a, Game> {
        scope.edit(game, &mut self.0)
    }
}

#[derive(Debug, PartialEq, Rollback)]
#[rollback(fields, check = Self::is_short)]
enum Job {
    Running {
        #[rollback(snapshot)]
        done: LinkedList<u8>,
        #[rollback(manual)]
        left: LinkedList<u8>,
        #[rollback(skip)]
        polls: u8,
        #[rollback(check = is_small)]
        size: u8,
    },
    Nested(#[rollback(log = Leaky)] Game),
}

impl Job {
    fn new(done: &[u8], left: &[u8], polls: u8, size: u8) -> Self {
        let [done, left] = [done, left].map(|list| list.iter().copied().collect());
        Self::Running {
            done,
            left,
            polls,
            size,
        }
    }

    fn is_short(&self) -> Result<(), &'static str> {
        let is_long = matches!(self, Self::Running { done, .. } if done.len() > 1);
        if is_long { Err("long") } else { Ok(()) }
    }
}

fn is_small(size: &u8) -> Result<(), &'static str> {
    (*size < 10).then_some(()).ok_or("large")
}

fn work(tx: &mut Edit<'_, Job>, growth: u8) {
    if let JobFields::Running {
        mut done,
        mut left,
        mut polls,
        mut size,
    } = tx.fields()
    {
        done.extend(*left.apply(LinkedList::pop_back, |left, item| left.extend(item)));
        *polls += 1;
        *size += growth;
    }
}

#[test]
fn field_attributes_and_checks_mean_what_they_do_in_a_struct() {
    let lock = TxMutex::new(Job::new(&[], &[1, 2], 0, 0));
    lock.transact(|tx| fail().inspect_err(|_| work(tx, 1)))
        .unwrap_err();
    assert_eq!(*lock.read().unwrap(), Job::new(&[], &[1, 2], 1, 0));
    assert_mentions(lock.update(|tx| work(tx, 10)), &["large"]);
    assert_mentions(
        lock.update(|tx| tx.set(Job::new(&[], &[], 0, 10))),
        &["large"],
    );
    lock.update(|tx| work(tx, 1)).unwrap();
    assert_mentions(lock.update(|tx| work(tx, 1)), &["long"]);
    assert_eq!(*lock.read().unwrap(), Job::new(&[2], &[1], 4, 1));

    goes(
        || Job::Nested(playing(0, &[1])),
        Job::Nested(playing(1, &[])),
        play_nested,
    );
    assert!(is_refused(Game::Over, |tx| tx.set(Game::Paused(0, Even(1)))));
    assert!(
        !is_refused(Game::Paused(0, Even(1)), advance),
        "it was not written"
    );
}

fn play_nested(tx: &mut Edit<'_, Job>) {
    if let JobFields::Nested(mut game) = tx.fields() {
        advance(&mut game.fields());
    }
}

#[test]
fn a_log_that_finds_another_variant_poisons_and_is_not_undone_on_it() {
    let mut lock = TxMutex::new(Job::Nested(lobby()));
    play_nested(&mut lock.begin().unwrap().edit());
    assert_mentions(poison_of(lock.read()), &["changed the variant"]);
    assert_eq!(
        **lock.get_mut().unwrap_err().get_ref(),
        Job::Nested(playing(7, &[7]))
    );
}

#[test]
#[cfg(feature = "tokio")]
fn a_dropped_future_undoes_it_and_the_future_is_send() {
    let lock = unwound::tokio::TxRwLock::new(lobby());
    let update = lock.update(async |tx| {
        advance(tx);
        advance(tx);
        if let GameFields::Playing { mut turn, .. } = tx.fields() {
            *turn += 1;
            std::future::pending::<()>().await;
            *turn += 1;
        }
    });
    let mut update: std::pin::Pin<Box<dyn Future<Output = _> + Send>> = Box::pin(update);
    let mut context = std::task::Context::from_waker(std::task::Waker::noop());
    assert!(update.as_mut().poll(&mut context).is_pending());
    drop(update);
    assert_eq!(*lock.try_read().unwrap(), lobby());
}

#[test]
fn a_variant_may_have_the_name_of_an_associated_item() {
    #[derive(Debug, PartialEq, Rollback)]
    #[rollback(fields)]
    enum Sink {
        Log(u8),
        Fields,
        FieldsLog { lines: u8 },
        Value,
        Default,
        Some(u8),
        None,
        Ok,
    }

    let mut sink = Sink::Log(1);
    if let SinkFields::Log(mut level) = unwound::begin(&mut sink).fields() {
        *level = 2;
    }
    assert_eq!(sink, Sink::Log(1));
    let others = [
        Sink::Fields,
        Sink::FieldsLog { lines: 0 },
        Sink::Value,
        Sink::Default,
        Sink::Some(0),
        Sink::None,
        Sink::Ok,
    ];
    assert!(!others.contains(&sink));
}
