//! A record of the hooks that ran.

use std::sync::{Arc, Mutex};

/// What the hooks did, in order.
#[derive(Clone, Default)]
pub struct Events(Arc<Mutex<Vec<&'static str>>>);

impl Events {
    pub fn hook(&self, name: &'static str) -> impl FnOnce() + Send + use<> {
        let events = self.clone();
        move || events.0.lock().unwrap().push(name)
    }

    pub fn take(&self) -> Vec<&'static str> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}
