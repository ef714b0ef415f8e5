//! Effects outside the state: hooks across locks, `prepare`, leases and `cancel_safe`.

#[cfg(feature = "tokio")]
mod asynchronous;
mod lease;
mod prepare;
mod several_locks;

use std::sync::{Arc, Mutex};

/// What the hooks did, in order.
#[derive(Clone, Default)]
struct Events(Arc<Mutex<Vec<&'static str>>>);

impl Events {
    fn hook(&self, name: &'static str) -> impl FnOnce() + Send + use<> {
        let events = self.clone();
        move || events.0.lock().unwrap().push(name)
    }

    fn take(&self) -> Vec<&'static str> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}
