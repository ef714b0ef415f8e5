//! The pool to copy. A slot is a lease, so every way out of a checkout frees it.

use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use tokio::sync::Notify;
use unwound::rollback::Claim;
use unwound::{Edit, Error, Lease, Rollback, TxMutex};

use crate::echo::Connection;

pub struct Pool {
    address: SocketAddr,
    state: TxMutex<State>,
    freed: Arc<Notify>,
}

#[derive(Default, Rollback)]
#[rollback(check = Self::is_within_limit)]
struct State {
    limit: usize,
    idle: Vec<Connection>,
    counters: Counters,
}

#[derive(Clone, Copy, Default, Rollback)]
pub struct Counters {
    /// Slots that are checked out, or connecting.
    pub busy: usize,
    /// Checkouts that were given an idle connection.
    pub reused: usize,
    /// Slots that came back with no connection fit for reuse.
    pub discarded: usize,
}

impl State {
    fn is_within_limit(&self) -> Result<(), &'static str> {
        let is_within = self.counters.busy + self.idle.len() <= self.limit;
        is_within.then_some(()).ok_or("too many connections")
    }
}

/// The token of a lease.
struct Slot {
    /// The idle connection that came with the slot, if there was one.
    claim: Option<Claim<Connection>>,
    /// What goes back to the pool. It is set only after a reset.
    clean: Option<Connection>,
}

enum NoSlot {
    Full,
    Lock(Error),
}

impl From<Error> for NoSlot {
    fn from(error: Error) -> Self {
        Self::Lock(error)
    }
}

/// Dropping it closes the connection and frees the slot. `release` keeps the connection for reuse.
pub struct Checkout<'a> {
    pub connection: Connection,
    slot: Lease<'a, Slot>,
}

impl Pool {
    pub fn new(address: SocketAddr, limit: usize) -> Self {
        let state = State {
            limit,
            ..State::default()
        };
        Self {
            address,
            state: TxMutex::new(state),
            freed: Arc::default(),
        }
    }

    pub async fn checkout(&self, timeout: Duration) -> Result<Checkout<'_>> {
        let checkout = async {
            let mut slot = self.wait_for_slot().await?;
            let connection = match slot.claim.as_mut().and_then(Claim::take) {
                Some(idle) => idle,
                // No lock is held. If this fails or is cancelled, `slot` gives itself back.
                None => Connection::open(self.address).await?,
            };
            Ok(Checkout { connection, slot })
        };
        tokio::time::timeout(timeout, checkout).await?
    }

    pub fn counters(&self) -> Result<Counters, Error> {
        Ok(self.state.read()?.counters)
    }

    async fn wait_for_slot(&self) -> Result<Lease<'_, Slot>, Error> {
        loop {
            // Before looking, so that a slot which is freed in between is not missed.
            let mut freed = pin!(self.freed.notified());
            freed.as_mut().enable();
            match (self.state).lease(reserve, |tx, slot| self.give_back(tx, slot)) {
                Ok(slot) => return Ok(slot),
                Err(NoSlot::Full) => freed.await,
                Err(NoSlot::Lock(error)) => return Err(error),
            }
        }
    }

    fn give_back(&self, tx: &mut Edit<'_, State>, slot: Slot) {
        let mut state = tx.fields();
        let mut counters = state.counters.fields();
        *counters.busy -= 1;
        match slot.clean {
            Some(connection) => state.idle.push(connection),
            None => *counters.discarded += 1,
        }
        let freed = Arc::clone(&self.freed);
        tx.on_commit(move || freed.notify_one());
    }
}

fn reserve(tx: &mut Edit<'_, State>) -> Result<Slot, NoSlot> {
    if tx.counters.busy == tx.limit {
        return Err(NoSlot::Full);
    }
    let mut state = tx.fields();
    let claim = state.idle.claim_back();
    let mut counters = state.counters.fields();
    *counters.busy += 1;
    *counters.reused += usize::from(claim.is_some());
    Ok(Slot { claim, clean: None })
}

impl Checkout<'_> {
    /// Returns the connection to the pool, unless its reset fails or is cancelled.
    pub async fn release(mut self) {
        if self.connection.reset().await.is_ok() {
            self.slot.clean = Some(self.connection);
        }
    }
}
