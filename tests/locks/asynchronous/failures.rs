//! Cancellations that real services have had.

use std::collections::VecDeque;

use futures_executor::block_on;
use support::futures::{cancel_after, pause};
use support::poison_of;
use unwound::policy::{Policy, Refuse, Reset};
use unwound::tokio::{Mutex, TxMutex};
use unwound::{Error, Rollback};

#[test]
fn the_log_and_the_count_agree_after_a_hang_up() {
    #[derive(Default, Rollback)]
    struct Journal {
        records: Vec<&'static str>,
        count: usize,
    }

    let journal = TxMutex::new(Journal::default());
    let handle = |record| {
        journal.update(async move |tx| {
            tx.fields().records.push(record);
            pause().await;
            *tx.fields().count += 1;
        })
    };
    assert!(cancel_after(1, handle("hung up")).is_none());
    block_on(handle("served")).unwrap();
    let journal = journal.try_read().unwrap();
    assert_eq!((&journal.records[..], journal.count), (&["served"][..], 1));
}

#[test]
fn a_value_that_was_taken_out_is_present_again() {
    let slot = TxMutex::new(Some(String::from("token")));
    let refresh = slot.update(async |slot| {
        let token = slot.take();
        pause().await;
        **slot = token;
    });
    assert!(cancel_after(1, refresh).is_none());
    assert_eq!(slot.try_read().unwrap().as_deref(), Some("token"));
}

/// The replies that a connection has not yet read.
type Wire = VecDeque<char>;

async fn ask<P: Policy<Wire>>(connection: &Mutex<Wire, P>, request: char) -> Result<char, Error> {
    let mut wire = connection.begin().await?;
    wire.push_back(request);
    pause().await;
    let reply = wire.pop_front().unwrap();
    wire.finish();
    Ok(reply)
}

#[test]
fn a_request_never_reads_the_reply_to_a_cancelled_one() {
    let refusing = Mutex::with_policy(Wire::new(), Refuse);
    assert!(cancel_after(1, ask(&refusing, 'A')).is_none());
    poison_of(block_on(ask(&refusing, 'B')));

    let reconnecting = Mutex::with_policy(Wire::new(), Reset);
    assert!(cancel_after(1, ask(&reconnecting, 'A')).is_none());
    assert_eq!(block_on(ask(&reconnecting, 'B')).unwrap(), 'B');
}
