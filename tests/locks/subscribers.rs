//! Subscribers of `tracing` that take the very locks that they are told about.

use std::sync::mpsc::channel;

use support::isolated;
use tracing::{Event, Level, Metadata, Subscriber, span};
use unwound::policy::Reset;
use unwound::{Error, Mutex, RwLock, RwLockUpgradableReadGuard, TxMutex, transact_all};

use crate::parties::{Party, holding, one_is_refused, party};

/// Calls a closure for each `ERROR` event of ours that is a deadlock, and so has only a message.
struct OnDeadlock<F>(F);

impl<F: Fn() + 'static> Subscriber for OnDeadlock<F> {
    fn enabled(&self, event: &Metadata<'_>) -> bool {
        (*event.level(), event.target(), event.fields().len()) == (Level::ERROR, "unwound", 1)
    }
    fn event(&self, _: &Event<'_>) {
        (self.0)();
    }
    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(1)
    }
    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}
    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}
    fn enter(&self, _: &span::Id) {}
    fn exit(&self, _: &span::Id) {}
}

/// What `probe` returns in the subscriber, for each event.
fn heard<R: Send + 'static>(probe: fn() -> R) -> impl Fn() -> Vec<R> {
    let (sender, results) = channel();
    let subscriber = OnDeadlock(move || sender.send(probe()).unwrap());
    tracing::subscriber::set_global_default(subscriber).unwrap();
    move || results.try_iter().collect()
}

/// Makes the call once the first party waits, so that it closes the cycle and is the one to be refused.
fn late<R>(call: impl FnOnce() -> R) -> R {
    party(0).until_blocked();
    call()
}

#[test]
fn a_broken_cycle_is_an_error_event() {
    isolated(|| {
        let (events, a, b) = (heard(|| ()), Mutex::new(0), Mutex::new(0));
        one_is_refused(&[holding!(a.lock(), b.lock()), holding!(b.lock(), a.lock())]);
        assert_eq!(events().len(), 1);
    });
}

#[test]
fn one_that_writes_to_a_mutex_of_the_cycle_is_told_once() {
    static LOCKS: [Mutex<u8>; 2] = [const { Mutex::new(0) }; 2];
    isolated(|| {
        let (events, [a, b]) = (heard(|| LOCKS.each_ref().map(|l| l.lock().err())), &LOCKS);
        for _ in 0..2 {
            one_is_refused(&[holding!(a.lock(), b.lock()), holding!(b.lock(), a.lock())]);
            assert!(matches!(
                events()[..],
                [[Some(Error::AlreadyHeld), Some(Error::Deadlock(_))]
                    | [Some(Error::Deadlock(_)), Some(Error::AlreadyHeld)]]
            ));
        }
    });
}

#[test]
fn one_that_reads_the_lock_that_was_refused_finds_it_open() {
    static DATA: RwLock<u8, Reset> = RwLock::with_policy(0, Reset);
    isolated(|| {
        let (events, other) = (heard(|| DATA.read().err()), Mutex::new(0));
        let upgrade = || RwLockUpgradableReadGuard::upgrade(DATA.upgradable_read()?);
        let repair = || DATA.repair(|_, _| Ok::<_, Error>(()));
        let writers: [Party<'_>; 4] = [
            holding!(other.lock(), late(|| DATA.write())),
            holding!(other.lock(), late(|| DATA.lock_ignoring_poison())),
            holding!(other.lock(), late(upgrade)),
            holding!(other.lock(), late(repair)),
        ];
        for writer in writers {
            one_is_refused(&[holding!(DATA.read(), other.lock()), writer]);
            assert_eq!(events(), [None]);
        }
        let reader: Party<'_> = holding!(
            other.lock(),
            late(|| (DATA.poison("broken"), DATA.read()).1)
        );
        one_is_refused(&[holding!(DATA.read(), other.lock()), reader]);
        assert!(matches!(events()[..], [Some(_)]));
    });
}

#[test]
fn one_finds_the_earlier_locks_of_a_transact_all_free() {
    static LOCKS: [TxMutex<u8>; 2] = [const { TxMutex::new(0) }; 2];
    thread_local!(static TAKES_ALL: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
    isolated(|| {
        let events = heard(|| !TAKES_ALL.get() || LOCKS[0].read().is_ok());
        let other = Mutex::new(0);
        let all = || {
            (
                TAKES_ALL.set(true),
                transact_all(&LOCKS, |_| Ok::<_, Error>(())),
            )
                .1
        };
        one_is_refused(&[
            holding!(LOCKS[1].read(), other.lock()),
            holding!(other.lock(), late(all)),
        ]);
        assert_eq!(events(), [true]);
    });
}

#[test]
fn one_that_is_told_of_poison_or_a_rollback_finds_the_lock_free() {
    static LOCK: TxMutex<u8> = TxMutex::new(0);
    struct Writer(std::sync::mpsc::Sender<bool>);
    impl std::io::Write for Writer {
        fn write(&mut self, line: &[u8]) -> std::io::Result<usize> {
            self.0.send(LOCK.lock_ignoring_poison().is_ok()).unwrap();
            Ok(line.len())
        }
        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    isolated(|| {
        let (sender, was_free) = channel();
        let subscriber = tracing_subscriber::fmt().with_max_level(Level::DEBUG);
        subscriber
            .with_writer(move || Writer(sender.clone()))
            .init();
        *LOCK.begin().unwrap().edit() = 1;
        *LOCK.begin().unwrap().irreversible() = 1;
        LOCK.repair(|_, _| Ok::<_, Error>(())).unwrap();
        assert_eq!(Vec::from_iter(was_free.try_iter()), [true; 3]);
    });
}
