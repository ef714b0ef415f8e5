//! A pool of TCP connections under cancellation and panics, beside a naive one.
//!
//! `cargo run --example connection_pool`. The part to copy is `pool.rs`.

mod echo;
mod naive;
mod pool;

use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use tokio::task::{JoinSet, yield_now};
use tokio::time::error::Elapsed;

use echo::Connection;
use pool::Counters;

const CHECKOUTS: u64 = 10_000;
const TASKS: usize = 100;
const LIMIT: usize = 32;
const CHECKOUT_TIMEOUT: Duration = Duration::from_millis(200);
const RUN_TIMEOUT: Duration = Duration::from_secs(120);
const INJECTED: &str = "a bug in the caller";

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Served,
    Mismatched,
    Cancelled,
    Panicked,
    TimedOut,
    Failed,
}

/// One request. Each `yield_now` stands for other work that the caller awaits.
async fn exchange(connection: &mut Connection, id: u64) -> Result<Ending> {
    yield_now().await;
    connection.send(id).await?;
    if id % 100 == 1 {
        std::panic::panic_any(INJECTED);
    }
    yield_now().await;
    let reply = connection.receive().await?;
    yield_now().await;
    Ok(if reply == id {
        Ending::Served
    } else {
        Ending::Mismatched
    })
}

async fn use_ours(pool: Arc<pool::Pool>, id: u64) -> Result<Ending> {
    let mut checkout = pool.checkout(CHECKOUT_TIMEOUT).await?;
    let ending = exchange(&mut checkout.connection, id).await?;
    checkout.release().await;
    Ok(ending)
}

async fn use_naive(pool: Arc<naive::Pool>, id: u64) -> Result<Ending> {
    let mut checkout = pool.checkout(CHECKOUT_TIMEOUT).await?;
    let ending = exchange(checkout.connection.as_mut().context("no connection")?, id).await?;
    checkout.release().await;
    Ok(ending)
}

/// Drops every tenth request at a random one of its first awaits.
async fn perhaps_cancel(id: u64, request: impl Future<Output = Result<Ending>>) -> Ending {
    let mut awaits_left = id.is_multiple_of(10).then(|| fastrand::u8(..3));
    let mut request = pin!(request);
    poll_fn(|cx| match (request.as_mut().poll(cx), &mut awaits_left) {
        (Poll::Ready(Ok(ending)), _) => Poll::Ready(ending),
        (Poll::Ready(Err(error)), _) if error.is::<Elapsed>() => Poll::Ready(Ending::TimedOut),
        (Poll::Ready(Err(_)), _) => Poll::Ready(Ending::Failed),
        (Poll::Pending, Some(0)) => Poll::Ready(Ending::Cancelled),
        (Poll::Pending, left) => {
            *left = left.map(|left| left - 1);
            Poll::Pending
        }
    })
    .await
}

/// Makes all the requests, each in a task of its own, with `TASKS` of them at a time.
async fn load<F>(request: impl Fn(u64) -> F) -> Result<Vec<Ending>>
where
    F: Future<Output = Result<Ending>> + Send + 'static,
{
    let (mut ids, mut tasks, mut endings) = (0..CHECKOUTS, JoinSet::new(), Vec::new());
    let all = async {
        loop {
            for id in ids.by_ref().take(TASKS - tasks.len()) {
                tasks.spawn(perhaps_cancel(id, request(id)));
            }
            match tasks.join_next().await {
                Some(ending) => endings.push(ending.unwrap_or(Ending::Panicked)),
                None => return endings,
            }
        }
    };
    let endings = tokio::time::timeout(RUN_TIMEOUT, all).await;
    endings.context("the run took too long")
}

struct Run {
    endings: Vec<Ending>,
    /// Read when every task has ended, so that any busy slot is a leaked one.
    counters: Counters,
}

impl Run {
    fn count(&self, ending: Ending) -> usize {
        self.endings.iter().filter(|&&each| each == ending).count()
    }
}

/// Runs the naive pool and ours, and prints them side by side. An error unless ours is flawless.
#[tokio::main]
async fn compare() -> Result<(Run, Run)> {
    let address = echo::serve().await?;

    let pool = Arc::new(naive::Pool::new(address, LIMIT));
    let naive = Run {
        endings: load(|id| use_naive(Arc::clone(&pool), id)).await?,
        counters: pool.counters(),
    };
    let pool = Arc::new(pool::Pool::new(address, LIMIT));
    let ours = Run {
        endings: load(|id| use_ours(Arc::clone(&pool), id)).await?,
        counters: pool.counters()?,
    };

    println!("{CHECKOUTS} checkouts, {TASKS} tasks at a time, {LIMIT} slots\n");
    println!("{:<20}{:>12}{:>12}", "", "plain mutex", "unwound");
    let row = |name: &str, figure: fn(&Run) -> usize| {
        println!("{name:<20}{:>12}{:>12}", figure(&naive), figure(&ours));
    };
    row("served", |run| run.count(Ending::Served));
    row("cancelled", |run| run.count(Ending::Cancelled));
    row("panicked", |run| run.count(Ending::Panicked));
    row("timed out", |run| run.count(Ending::TimedOut));
    row("I/O errors", |run| run.count(Ending::Failed));
    row("connections reused", |run| run.counters.reused);
    row("slots discarded", |run| run.counters.discarded);
    row("LEAKED SLOTS", |run| run.counters.busy);
    row("MISMATCHED REPLIES", |run| run.count(Ending::Mismatched));

    ensure!(ours.counters.busy == 0, "our pool leaked a slot");
    ensure!(
        ours.count(Ending::Mismatched) == 0,
        "our pool gave out a spoiled connection"
    );
    Ok((naive, ours))
}

fn main() -> Result<()> {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if panic.payload().downcast_ref() != Some(&INJECTED) {
            print(panic);
        }
    }));
    compare().map(drop)
}

#[cfg(test)]
#[path = "../../../tests/support/deadline.rs"]
mod deadline;

#[test]
fn only_the_naive_pool_leaks_slots_and_mixes_up_replies() {
    deadline::within(deadline::LIMIT, || {
        let (naive, ours) = compare().unwrap();
        assert!(naive.counters.busy > 0 && naive.count(Ending::Mismatched) > 0);
        assert_eq!(ours.endings.len() as u64, CHECKOUTS);
        for ending in [Ending::Served, Ending::Cancelled, Ending::Panicked] {
            assert!(ours.count(ending) > 0);
        }
        assert!(ours.counters.reused > 0);
    })
}

#[test]
#[cfg(feature = "testing")]
fn a_checkout_still_succeeds_or_the_lock_says_why_not() -> Result<()> {
    deadline::within(deadline::LIMIT, || {
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()?;
        let address = runtime.block_on(echo::serve())?;
        unwound::testing::check_failures(|faults| {
            let pool = pool::Pool::new(address, 1);
            let checkout = || pool.checkout(Duration::from_secs(10));
            runtime.block_on(async {
                // The first opens a connection, and the second reuses it.
                let twice = async {
                    checkout().await?.release().await;
                    checkout().await?.release().await;
                    anyhow::Ok(())
                };
                faults.during_async(twice).await;
                if let Err(error) = checkout().await {
                    assert!(matches!(
                        error.downcast_ref(),
                        Some(unwound::Error::Poisoned(_))
                    ));
                }
            });
        })?;
        Ok(())
    })
}
