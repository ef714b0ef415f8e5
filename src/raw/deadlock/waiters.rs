//! The list of threads that wait for a lock while they hold another, and the search for a cycle.

use std::collections::VecDeque;
use std::panic::Location;

use super::local::{self, Waiters};
use super::record::{Access, Record};
use crate::raw::thread_token;
use crate::report::{Link, WaitCycle, thread_name};

/// What a thread waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Want {
    Write,
    Read,
    Upgradable,
    /// It has the upgradable lock, perhaps only on its way to a write, and waits for the readers.
    Upgrade,
}

impl Want {
    fn is_excluded_by(self, access: Access) -> bool {
        match self {
            Self::Write | Self::Upgrade => access.is_guard(),
            Self::Upgradable => access.is_exclusive() || access == Access::Upgradable,
            Self::Read => access.is_exclusive(),
        }
    }
}

#[derive(Clone)]
pub(super) struct Waiter {
    token: usize,
    thread_name: Option<String>,
    record: &'static Record,
    lock: u64,
    state: &'static str,
    want: Want,
    at: &'static Location<'static>,
}

/// Whether the search counts a reader's wait behind a waiting writer.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Readers {
    MayOvertake,
    WaitTheirTurn,
}

impl Waiter {
    /// The calling thread.
    pub(super) fn new(
        lock: u64,
        state: &'static str,
        want: Want,
        at: &'static Location<'static>,
    ) -> Self {
        Self {
            token: thread_token(),
            thread_name: thread_name(),
            record: local::record(),
            lock,
            state,
            want,
            at,
        }
    }

    /// The line at which `other` took what keeps this one waiting, if it has any such thing.
    fn blocked_by(&self, other: &Self, readers: Readers) -> Option<&'static Location<'static>> {
        if self.token == other.token {
            return None;
        }
        let guard = (other.record).find(self.lock, |entry| self.want.is_excluded_by(entry.access));
        let is_behind_it = (other.lock, other.want) == (self.lock, Want::Upgrade)
            && (self.want != Want::Read || readers == Readers::WaitTheirTurn);
        (guard.map(|entry| entry.at)).or(is_behind_it.then_some(other.at))
    }

    /// The shortest cycle through this thread, if there is one among those that are `listed`.
    fn find_cycle(&self, listed: &[Self], readers: Readers) -> Option<WaitCycle> {
        let others = listed.iter().filter(|other| other.token != self.token);
        let mut unvisited = Vec::from_iter(others);
        let mut paths = VecDeque::from([vec![self]]);
        while let Some(path) = paths.pop_front() {
            let last = path[path.len() - 1];
            if last.blocked_by(self, readers).is_some() {
                return Some(describe(&path, readers));
            }
            let blockers =
                unvisited.extract_if(.., |other| last.blocked_by(other, readers).is_some());
            paths.extend(blockers.map(|blocker| [&path[..], &[blocker]].concat()));
        }
        None
    }

    /// Looks for a cycle, and stays off the list.
    pub(super) fn look(&self, readers: Readers) -> Option<WaitCycle> {
        local::waiters().with(|listed| self.find_cycle(listed, readers))
    }

    /// Joins the list, unless that would close a cycle.
    pub(super) fn join(&self) -> Result<Listed, WaitCycle> {
        let (waiters, token) = (local::waiters(), self.token);
        waiters.with(
            |listed| match self.find_cycle(listed, Readers::MayOvertake) {
                Some(cycle) => Err(cycle),
                None => {
                    listed.push(self.clone());
                    Ok(())
                }
            },
        )?;
        Ok(Listed { waiters, token })
    }
}

fn describe(cycle: &[&Waiter], readers: Readers) -> WaitCycle {
    let links = cycle.iter().zip(cycle.iter().cycle().skip(1));
    WaitCycle::new(links.map(|(waiter, next)| Link {
        thread_name: waiter.thread_name.clone(),
        state: waiter.state,
        waits_at: waiter.at,
        taken_at: waiter.blocked_by(next, readers).unwrap_or(next.at),
    }))
}

/// The calling thread's place on the list.
pub(super) struct Listed {
    waiters: Waiters,
    token: usize,
}

impl Listed {
    /// Not a destructor: the wait runs no user code, and unwinds only when loom has given up.
    pub(super) fn leave(self) {
        (self.waiters).with(|listed| listed.retain(|waiter| waiter.token != self.token));
    }
}
