//! The manual's advice for logins, pools and messages, as it gives it, on several threads.

use std::collections::HashMap;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Barrier};
use std::thread;

use unwound::tracked::Tracked;
use unwound::{Error, Rollback, TxMutex};

#[derive(Default, Rollback)]
#[rollback(tracked)]
struct Logins {
    sessions: Tracked<Vec<String>>,
    failures: Tracked<HashMap<&'static str, u32>>,
    #[rollback(skip)]
    guesses_checked: usize,
}

impl Logins {
    fn guess(&mut self) -> anyhow::Result<()> {
        anyhow::ensure!(self.failures.get("Ada") < Some(&3), "locked out");
        self.sessions.push("Ada".into());
        self.guesses_checked += 1;
        anyhow::bail!("wrong password")
    }

    fn count_failure(&mut self) {
        *self.failures.entry("Ada").or_default() += 1;
    }
}

/// Has 50 threads make an `attempt`, and then do what comes `after` once all have made theirs.
fn guesses_checked(attempt: fn(&TxMutex<Logins>), after: fn(&TxMutex<Logins>)) -> usize {
    let (logins, all) = (TxMutex::new(Logins::default()), Barrier::new(50));
    thread::scope(|scope| {
        for _ in 0..50 {
            scope.spawn(|| (attempt(&logins), all.wait(), after(&logins)));
        }
    });
    let logins = logins.read().unwrap();
    assert_eq!((logins.sessions.len(), logins.failures["Ada"]), (0, 50));
    logins.guesses_checked
}

#[test]
fn a_failed_login_must_be_counted_under_the_same_guard() {
    let beside_a_savepoint = guesses_checked(
        |logins| {
            let attempt = logins.update(|tx| {
                tx.savepoint(|tx| tx.guess())
                    .inspect_err(|_| tx.count_failure())
            });
            assert!(attempt.unwrap().is_err());
        },
        |_| (),
    );
    let in_a_second_transaction = guesses_checked(
        |logins| assert!(logins.transact(|tx| tx.guess()).is_err()),
        |logins| logins.update(|tx| tx.count_failure()).unwrap(),
    );
    assert_eq!((beside_a_savepoint, in_a_second_transaction), (3, 50));
}

/// The fields are dropped in order, so the slot is freed only once the socket is closed.
struct Connection<S> {
    _socket: S,
    _slot: Arc<()>,
}

#[derive(Rollback)]
struct Pool<S> {
    slots: Arc<()>,
    idle: Vec<Connection<S>>,
}

fn check_out<S>(
    pool: &TxMutex<Pool<S>>,
    connect: fn() -> S,
) -> Result<Option<Connection<S>>, Error> {
    let (idle, slot) = pool.update(|tx| {
        let idle = tx.fields().idle.claim_back();
        let may_open = idle.is_none() && Arc::strong_count(&tx.slots) - 1 < 2; // the pool has one too
        (idle, may_open.then(|| Arc::clone(&tx.slots)))
    })?;
    let new = slot.map(|_slot| Connection {
        _socket: connect(),
        _slot,
    });
    Ok(idle.and_then(|mut claim| claim.take()).or(new))
}

fn give_back<S>(pool: &TxMutex<Pool<S>>, connection: Connection<S>) -> Result<(), Error> {
    pool.update(|tx| tx.fields().idle.push(connection))
}

#[test]
fn a_pool_keeps_to_its_limit_when_returns_fail_while_a_connection_is_held() {
    static POOL: std::sync::LazyLock<TxMutex<Pool<Socket>>> = std::sync::LazyLock::new(|| {
        let (slots, idle) = Default::default();
        TxMutex::new(Pool { slots, idle })
    });
    static OPEN: AtomicUsize = AtomicUsize::new(0);

    struct Socket;

    impl Drop for Socket {
        fn drop(&mut self) {
            assert!(POOL.read().is_ok(), "it was closed under the lock");
            OPEN.fetch_sub(1, SeqCst);
        }
    }

    let connect = || {
        assert!(OPEN.fetch_add(1, SeqCst) < 2, "it is over the limit");
        Socket
    };
    let held = check_out(&POOL, connect).unwrap().unwrap();
    let work = || {
        for nth in 0..200 {
            match check_out(&POOL, connect).unwrap() {
                Some(connection) if nth % 2 == 0 => {
                    POOL.begin().unwrap().fields().idle.push(connection)
                }
                Some(connection) => give_back(&POOL, connection).unwrap(),
                None => thread::yield_now(),
            }
        }
    };
    thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn(work)));
    give_back(&POOL, held).unwrap();
    let served = Vec::from_iter(std::iter::from_fn(|| check_out(&POOL, connect).unwrap()));
    assert_eq!(served.len(), 2);
}

#[test]
fn messages_from_a_tracked_queue_arrive_in_order_and_only_after_a_commit() {
    #[derive(Default, Rollback)]
    #[rollback(tracked)]
    struct Outbox {
        committed: u32,
        messages: Tracked<Vec<u32>>,
    }

    let (lock, mut sent) = (TxMutex::new(Outbox::default()), Vec::new());
    let post = |succeeds: bool| {
        lock.transact(|outbox| {
            let number = outbox.committed;
            outbox.messages.push(number);
            outbox.committed += 1;
            if succeeds { Ok(()) } else { support::fail() }
        })
    };
    let take = || lock.update(|outbox| Vec::from_iter(outbox.messages.drain(..)));
    thread::scope(|threads| {
        let posters =
            [(); 4].map(|()| threads.spawn(|| (0..500).for_each(|n| _ = post(n % 2 == 0))));
        while !posters.iter().all(|poster| poster.is_finished()) {
            sent.extend(take().unwrap());
        }
    });
    sent.extend(take().unwrap());
    assert_eq!(sent, Vec::from_iter(0..1_000));
}
