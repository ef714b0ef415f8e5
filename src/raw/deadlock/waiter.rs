//! One thread's wait, and the search for a cycle among several.

use std::sync::{Arc, Weak};
use std::thread::Thread;

use super::entry::{Access, Line};
use super::record::Record;
use crate::raw::backend::Signal;
use crate::report::{Link, Obstacle, ThreadLabel, WaitCycle};

/// What a thread waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Want {
    Write,
    Read,
    Upgradable,
    /// It has the upgradable lock, perhaps only on its way to a write, and waits for the readers.
    Upgrade,
    /// It could read at once, but lets the thread that wants an `Upgrade` go first.
    Turn,
}

impl Want {
    fn is_excluded_by(self, access: Access) -> bool {
        match self {
            Self::Write | Self::Upgrade => true,
            Self::Upgradable => access != Access::Read,
            Self::Read => access.is_exclusive(),
            Self::Turn => false,
        }
    }
}

/// What can end a wait, besides getting the lock.
pub(super) enum WayOut {
    None,
    Deadline,
    /// It is a reader that would repair the lock. This lives as long as the poison does.
    Repair(Weak<()>),
    /// It wants its turn, and sleeps on this.
    Signal(Arc<Signal>),
}

pub(super) struct Waiter {
    pub(super) token: usize,
    pub(super) thread: Option<Thread>,
    pub(super) record: &'static Record,
    pub(super) lock: u64,
    pub(super) state: &'static str,
    pub(super) want: Want,
    pub(super) way_out: WayOut,
    pub(super) at: Line,
}

impl Waiter {
    /// Whether the wait will go on for now, if nothing is done about it.
    pub(super) fn goes_on(&self) -> bool {
        !matches!(&self.way_out, WayOut::Repair(poison) if poison.strong_count() == 0)
    }

    /// Whether it will go on for ever.
    pub(super) fn is_endless(&self) -> bool {
        matches!(self.way_out, WayOut::None | WayOut::Repair(_)) && self.goes_on()
    }

    pub(super) fn is_upgrading(&self, lock: u64) -> bool {
        (self.lock, self.want) == (lock, Want::Upgrade)
    }

    /// How `other` keeps this one waiting, if it does.
    fn blocked_by(&self, other: &Self) -> Option<Obstacle> {
        if self.token == other.token {
            return None;
        }
        let guard = (other.record).find(self.lock, |entry| self.want.is_excluded_by(entry.access));
        let is_behind_it = other.is_upgrading(self.lock) && self.want != Want::Read;
        (guard.map(|entry| Obstacle::Guard(entry.at)))
            .or(is_behind_it.then_some(Obstacle::Writer(other.at)))
    }

    /// The shortest cycle from this thread through those of `others` that `count`, if there is one.
    pub(super) fn find_cycle<'a>(
        &'a self,
        others: &'a [Self],
        counts: fn(&Self) -> bool,
    ) -> Option<Vec<&'a Self>> {
        let is_other = |other: &&Self| other.token != self.token && counts(other);
        let mut unvisited = Vec::from_iter(others.iter().filter(is_other));
        // A breadth-first search. Each is here with the position of the one that waits for it.
        let (mut visited, mut next) = (vec![(self, None)], 0);
        while visited.get(next)?.0.blocked_by(self).is_none() {
            let (waiter, _) = visited[next];
            let blockers = unvisited.extract_if(.., |other| waiter.blocked_by(other).is_some());
            visited.extend(blockers.map(|blocker| (blocker, Some(next))));
            next += 1;
        }
        let way_back = std::iter::successors(Some(next), |&position| visited[position].1);
        let mut cycle = Vec::from_iter(way_back.map(|position| visited[position].0));
        cycle.reverse();
        Some(cycle)
    }
}

pub(super) fn describe(cycle: &[&Waiter]) -> WaitCycle {
    let links = cycle.iter().zip(cycle.iter().cycle().skip(1));
    WaitCycle::new(links.map(|(waiter, next)| Link {
        thread: ThreadLabel::of(waiter.thread.as_ref()),
        lock: waiter.lock,
        state: waiter.state,
        waits_at: waiter.at,
        obstacle: (waiter.blocked_by(next)).unwrap_or(Obstacle::Writer(next.at)),
    }))
}
