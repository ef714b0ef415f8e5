//! All the records. A thread claims one at its first lock, and gives it back when it has begun to exit
//! and holds nothing. So there are only as many as there have been threads at one time, and one more
//! for each thread that leaked a guard.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};

use smallvec::SmallVec;

use super::local;
use super::record::{Access, Entry, LockId, NO_RECORD, Record};
use crate::report::{Holder, catch};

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

/// Gives the calling thread a record.
#[cold]
pub(super) fn claim() -> &'static Record {
    let is_exiting = local::is_exiting();
    // std panics if it is asked this late in a thread's exit, so that one looks for its old handle.
    let thread = (!is_exiting).then(|| catch(thread::current).ok()).flatten();
    let mut pool = pool();
    let is_ours = |spare: &Owned| spare.thread.as_ref().map(Thread::id) == local::thread_id();
    let owned = match is_exiting.then(|| pool.spare.iter().rposition(is_ours)) {
        Some(Some(position)) => pool.spare.swap_remove(position),
        _ => pool.unused(thread),
    };
    let record = owned.record;
    record.set_exiting(is_exiting);
    local::set_record(record, owned.thread.as_ref().map(Thread::id));
    pool.claimed.push(owned);
    record
}

/// For a thread that has begun to exit. Other thread-locals may still have guards, or take them.
pub(super) fn retire(record: &'static Record) {
    if record.set_exiting(true) {
        give_back(record);
    }
}

/// Takes back the empty record of the calling thread.
#[cold]
pub(super) fn give_back(record: &'static Record) {
    local::set_record(&NO_RECORD, None);
    let mut pool = pool();
    let is_it = |owned: &Owned| std::ptr::eq(owned.record, record);
    let position = pool.claimed.iter().rposition(is_it);
    let mut owned = pool.claimed.swap_remove(position.expect("it was claimed"));
    drop(owned.previous.take());
    pool.spare.push(owned);
}

/// Calls `f` with each guard of `lock` that any thread has.
fn each_guard(lock: &LockId, mut f: impl FnMut(Entry, Option<&Thread>)) {
    for Owned { record, thread, .. } in &pool().claimed {
        record.find(lock.get(), |entry| {
            if entry.access.is_guard() {
                f(entry, thread.as_ref());
            }
            false
        });
    }
}

pub(crate) fn holders(lock: &LockId) -> Vec<Holder> {
    let mut holders = Vec::new();
    each_guard(lock, |Entry { access, at }, thread| {
        let name = thread.and_then(Thread::name).map(str::to_owned);
        holders.push(Holder::new(name, at, access.is_exclusive()));
    });
    // The records are read in turn, so a holder that has just left may be seen beside the next.
    match holders.iter().rposition(Holder::is_exclusive) {
        Some(exclusive) => vec![holders.swap_remove(exclusive)],
        None => holders,
    }
}

/// Whether any thread has, or has leaked, a guard that can write.
#[cold]
pub(crate) fn is_written(lock: &LockId) -> bool {
    let mut is_written = false;
    each_guard(lock, |entry, _| is_written |= entry.access == Access::Write);
    is_written
}
