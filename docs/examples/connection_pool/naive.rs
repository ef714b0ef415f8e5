//! The same pool as it is often first written, on a plain mutex. Do not copy this one.

use std::net::SocketAddr;
use std::pin::pin;
use std::time::Duration;

use anyhow::Result;
use parking_lot::Mutex;
use tokio::sync::Notify;

use crate::echo::Connection;
use crate::pool::Counters;

pub struct Pool {
    address: SocketAddr,
    limit: usize,
    state: Mutex<State>,
    freed: Notify,
}

#[derive(Default)]
struct State {
    idle: Vec<Connection>,
    counters: Counters,
}

pub struct Checkout<'a> {
    pool: &'a Pool,
    pub connection: Option<Connection>,
}

impl Pool {
    pub fn new(address: SocketAddr, limit: usize) -> Self {
        Self {
            address,
            limit,
            state: Mutex::default(),
            freed: Notify::new(),
        }
    }

    pub async fn checkout(&self, timeout: Duration) -> Result<Checkout<'_>> {
        let checkout = async {
            let connection = match self.wait_for_slot().await {
                Some(idle) => idle,
                // The first bug: an error gives the slot back, but a dropped future does not.
                None => {
                    (Connection::open(self.address).await).inspect_err(|_| self.give_back(None))?
                }
            };
            Ok(Checkout {
                pool: self,
                connection: Some(connection),
            })
        };
        tokio::time::timeout(timeout, checkout).await?
    }

    pub fn counters(&self) -> Counters {
        self.state.lock().counters
    }

    async fn wait_for_slot(&self) -> Option<Connection> {
        loop {
            let mut freed = pin!(self.freed.notified());
            freed.as_mut().enable();
            {
                let mut state = self.state.lock();
                if state.counters.busy < self.limit {
                    state.counters.busy += 1;
                    state.counters.reused += usize::from(!state.idle.is_empty());
                    return state.idle.pop();
                }
            }
            freed.await;
        }
    }

    fn give_back(&self, connection: Option<Connection>) {
        let mut state = self.state.lock();
        state.counters.busy -= 1;
        match connection {
            Some(connection) => state.idle.push(connection),
            None => state.counters.discarded += 1,
        }
        self.freed.notify_one();
    }
}

impl Checkout<'_> {
    pub async fn release(mut self) {
        if let Some(connection) = &mut self.connection
            && connection.reset().await.is_err()
        {
            self.connection = None;
        }
    }
}

impl Drop for Checkout<'_> {
    // The second bug: it takes any drop for a finish, even one with a reply still unread.
    fn drop(&mut self) {
        self.pool.give_back(self.connection.take());
    }
}
