//! All the records. A thread claims one at its first lock, and gives it back when it has begun to exit
//! and holds nothing. So there are only as many as there have been threads at one time, and one more
//! for each thread that leaked a guard.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{Thread, ThreadId};

use smallvec::SmallVec;

use super::entry::{Access, Entry, LockId};
use super::record::Record;
use crate::report::Holder;

/// So many threads can take their first lock with no allocation.
const STATIC_RECORDS: usize = 64;

static RECORDS: [Record; STATIC_RECORDS] = [const { Record::new() }; STATIC_RECORDS];

/// The mutex is std's, since parking_lot's allocates at the first wait.
static POOL: Mutex<Pool> = Mutex::new(Pool {
    claimed: SmallVec::new_const(),
    spare: Vec::new(),
});

fn pool() -> MutexGuard<'static, Pool> {
    POOL.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Pool {
    claimed: SmallVec<[Owned; STATIC_RECORDS]>,
    /// Each with the thread that had it last.
    spare: Vec<Owned>,
}

struct Owned {
    record: &'static Record,
    thread: Option<Thread>,
    /// The last owner's handle, which is freed when this one exits, and not by its first lock.
    previous: Option<Thread>,
}

impl Pool {
    fn add(&mut self, owned: Owned) -> &'static Record {
        let record = owned.record;
        self.claimed.push(owned);
        record
    }

    fn position_of(&self, record: &Record) -> usize {
        let is_it = |owned: &Owned| std::ptr::eq(owned.record, record);
        self.claimed
            .iter()
            .rposition(is_it)
            .expect("it was claimed")
    }

    fn unused(&mut self, thread: Option<Thread>) -> Owned {
        let (record, previous) = match (self.spare.pop(), RECORDS.get(self.claimed.len())) {
            (Some(spare), _) => (spare.record, spare.thread),
            (None, Some(fresh)) => (fresh, None),
            (None, None) => (&*Box::leak(Box::new(Record::new())), None),
        };
        Owned {
            record,
            thread,
            previous,
        }
    }
}

/// Gives a running thread a record.
pub(super) fn claim(thread: Option<Thread>) -> &'static Record {
    let mut pool = pool();
    let owned = pool.unused(thread);
    pool.add(owned)
}

/// Gives a record to a thread that is too late in its exit to ask std for its handle. It gets the one
/// that it had under `id`, with that handle, if nobody has taken it.
pub(super) fn claim_again(id: Option<ThreadId>) -> &'static Record {
    let mut pool = pool();
    let is_ours = |spare: &Owned| spare.thread.as_ref().map(Thread::id) == id;
    let owned = match pool.spare.iter().rposition(is_ours) {
        Some(position) => pool.spare.swap_remove(position),
        None => pool.unused(None),
    };
    pool.add(owned)
}

pub(super) fn owner_of(record: &Record) -> Option<Thread> {
    let pool = pool();
    pool.claimed[pool.position_of(record)].thread.clone()
}

/// Takes back an empty record.
pub(super) fn give_back(record: &'static Record) {
    let mut pool = pool();
    let position = pool.position_of(record);
    let mut owned = pool.claimed.swap_remove(position);
    drop(owned.previous.take());
    pool.spare.push(owned);
}

/// The most times that a record is read again because its thread keeps changing it.
const READS: usize = 1_000;

/// The guards of `lock` in another thread's record. That thread may be going from one guard of it to
/// the next, and a single pass could miss both.
fn guards_in(record: &Record, lock: &LockId) -> Vec<Entry> {
    let mut guards = Vec::new();
    for _ in 0..READS {
        let version = record.version();
        record.find(lock.get(), |entry| {
            guards.push(entry);
            false
        });
        if !guards.is_empty() || record.version() == version {
            break;
        }
    }
    guards
}

pub(crate) fn holders(lock: &LockId) -> Vec<Holder> {
    let mut holders = Vec::new();
    for Owned { record, thread, .. } in &pool().claimed {
        for Entry { access, at } in guards_in(record, lock) {
            let name = thread.as_ref().and_then(Thread::name).map(str::to_owned);
            holders.push(Holder::new(name, at, access.is_exclusive()));
        }
    }
    // The records are read in turn, so a holder that has just left may be seen beside the next.
    match holders.iter().rposition(Holder::is_exclusive) {
        Some(exclusive) => vec![holders.swap_remove(exclusive)],
        None => holders,
    }
}

/// Whether any thread has leaked a guard that can write. The caller has `&mut` to the lock.
#[cold]
pub(crate) fn is_written(lock: &LockId) -> bool {
    let writes = |entry: Entry| entry.access == Access::Write;
    (pool().claimed.iter()).any(|owned| owned.record.find(lock.get(), writes).is_some())
}

/// Tells one guard from every other, past or present.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct GuardId {
    record: usize,
    place: usize,
    turn: u32,
    lock: u64,
}

/// Every guard that any thread has.
pub(crate) fn all_guards() -> Vec<(GuardId, Entry, Option<Thread>)> {
    let mut guards = Vec::new();
    for Owned { record, thread, .. } in &pool().claimed {
        for (place, seen) in record.entries() {
            let id = GuardId {
                record: std::ptr::from_ref(*record).addr(),
                place,
                turn: seen.turn,
                lock: seen.lock,
            };
            guards.push((id, seen.entry, thread.clone()));
        }
    }
    guards
}
