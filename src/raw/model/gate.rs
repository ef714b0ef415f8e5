//! The gate under loom: a reader-writer lock with no data, which admits threads as the native one
//! does.

use std::marker::PhantomData;
use std::{mem, thread};

use super::monitor::Monitor;
use super::thread_token;
use crate::raw::Wait;
use crate::report::contain;

#[derive(Default)]
struct State {
    writer: bool,
    upgradable: bool,
    /// Whether the upgradable reader is waiting for the others to leave.
    closed: bool,
    /// The thread of each read pass.
    readers: Vec<usize>,
    /// The threads whose last read is still up to date. Only they have reason to wait briefly.
    read_since_write: Vec<usize>,
}

impl State {
    fn is_taken(&self) -> bool {
        self.writer || !self.readers.is_empty()
    }

    fn add(&mut self, role: Role) {
        match role {
            Role::Writer => self.writer = true,
            Role::Reader(thread) | Role::Upgradable(thread) => {
                self.upgradable |= matches!(role, Role::Upgradable(_));
                self.readers.push(thread);
                if !self.read_since_write.contains(&thread) {
                    self.read_since_write.push(thread);
                }
            }
        }
    }

    fn remove(&mut self, role: Role) {
        match role {
            Role::Writer => {
                self.writer = false;
                self.read_since_write.clear();
            }
            Role::Reader(thread) | Role::Upgradable(thread) => {
                let position = self.readers.iter().position(|&other| other == thread);
                self.readers
                    .remove(position.expect("a read pass is listed"));
                if matches!(role, Role::Upgradable(_)) {
                    (self.upgradable, self.closed) = (false, false);
                }
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Role {
    Writer,
    Reader(usize),
    Upgradable(usize),
}

pub struct Gate(Monitor<State>);

pub struct Pass<'a> {
    gate: &'a Gate,
    role: Role,
    not_send: PhantomData<std::sync::MutexGuard<'a, ()>>,
}

/// The gate opens again with the pass that closed it.
pub struct Closed;

impl Gate {
    pub fn new() -> Self {
        Self(Monitor::default())
    }

    pub fn try_exclusive(&self) -> Option<Pass<'_>> {
        self.exclusive(Wait::Never)
    }

    pub fn exclusive(&self, wait: Wait) -> Option<Pass<'_>> {
        self.0.until(wait, |state| {
            (!state.is_taken()).then(|| self.admit(state, Role::Writer))
        })
    }

    pub fn shared_if_open(&self) -> Option<Pass<'_>> {
        self.read(Wait::Never, false)
    }

    pub fn wait_until_open(&self, wait: Wait) -> bool {
        (self.0.until(wait, |state| (!state.closed).then_some(()))).is_some()
    }

    /// Goes ahead of a waiting writer.
    pub fn shared(&self, wait: Wait) -> Option<Pass<'_>> {
        self.read(wait, true)
    }

    fn read(&self, wait: Wait, overtakes: bool) -> Option<Pass<'_>> {
        let me = thread_token();
        self.0.until(wait, |state| {
            let is_open = !state.writer && (!state.closed || overtakes);
            is_open.then(|| self.admit(state, Role::Reader(me)))
        })
    }

    pub fn upgradable(&self, wait: Wait) -> Option<Pass<'_>> {
        let me = thread_token();
        self.for_writer(wait, |state| {
            let is_free = !state.writer && !state.upgradable;
            is_free.then(|| self.admit(state, Role::Upgradable(me)))
        })
    }

    /// Returns when the caller's pass is the only one left.
    pub fn close(&self, wait: Wait) -> Option<Closed> {
        self.for_writer(wait, |state| {
            state.closed = true;
            (state.readers.len() == 1).then_some(Closed)
        })
    }

    /// Like `close`, and lets new readers in meanwhile.
    pub fn wait_until_alone(&self, wait: Wait) -> bool {
        (self.for_writer(wait, |state| (state.readers.len() == 1).then_some(()))).is_some()
    }

    /// Waits for an answer. A brief wait also ends when its reason may have gone.
    fn for_writer<R>(&self, wait: Wait, f: impl Fn(&mut State) -> Option<R>) -> Option<R> {
        let me = thread_token();
        self.0.until(wait, |state| {
            let gives_up =
                matches!(wait, Wait::Briefly(_)) && !state.read_since_write.contains(&me);
            if gives_up {
                Some(None)
            } else {
                f(state).map(Some)
            }
        })?
    }

    /// For when the poison that readers wait to repair has been cleared.
    pub fn end_brief_waits(&self) {
        self.0.change(|state| state.read_since_write.clear());
    }

    pub fn is_taken(&self) -> Option<bool> {
        self.0.until(Wait::Never, |state| Some(state.is_taken()))
    }

    fn admit(&self, state: &mut State, role: Role) -> Pass<'_> {
        state.add(role);
        Pass {
            gate: self,
            role,
            not_send: PhantomData,
        }
    }
}

impl Pass<'_> {
    pub fn upgrade(mut self) -> Self {
        self.gate
            .0
            .unobserved(|state| self.change_role(state, Role::Writer));
        self
    }

    pub fn downgrade(mut self) -> Self {
        let reader = Role::Reader(thread_token());
        self.gate.0.change(|state| self.change_role(state, reader));
        self
    }

    fn change_role(&mut self, state: &mut State, role: Role) {
        state.remove(mem::replace(&mut self.role, role));
        state.add(role);
    }
}

impl Drop for Pass<'_> {
    fn drop(&mut self) {
        let leave = || self.gate.0.change(|state| state.remove(self.role));
        // Once loom has reported a deadlock, every call into it panics.
        if thread::panicking() {
            contain(leave);
        } else {
            leave();
        }
    }
}
