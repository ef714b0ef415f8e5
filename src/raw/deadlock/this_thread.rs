//! The calling thread's record: where it is kept, and the calls that change it.

use std::cell::Cell;
use std::thread::{Thread, ThreadId};

use super::entry::{Access, Entry, Line, LockId, Place, Which};
use super::pool;
use super::record::{NO_RECORD, Record};
use crate::raw::backend::IS_MODEL;
use crate::report::current_thread;

/// Notes a guard that the thread has just been given.
#[inline]
pub(crate) fn add(lock: &LockId, entry: Entry) -> Place {
    let added = (lock.get_if_used()).and_then(|lock| record().add_if_ordinary(lock, entry));
    added.unwrap_or_else(|| add_any(lock, entry.access, entry.at))
}

/// Removes the entry of a guard that the thread has.
#[inline(always)]
pub(crate) fn remove(lock: &LockId, which: Which) {
    if !record().remove_if_alone() {
        remove_one_of_several(lock, which);
    }
}

// The ABI of these three tells the compiler that they never unwind. Otherwise each caller gets a second
// copy of the unlock, and a guard's drop is too large to inline, and costs 30 instructions more.

#[cold]
#[inline(never)]
#[expect(improper_ctypes_definitions, reason = "only Rust calls it")]
extern "C" fn add_any(lock: &LockId, access: Access, at: Line) -> Place {
    claimed_record().add(lock.get(), Entry { access, at })
}

#[cold]
#[inline(never)]
extern "C" fn remove_one_of_several(lock: &LockId, which: Which) {
    if !(lock.get_if_used()).is_some_and(|lock| record().remove_if_newest(lock, which)) {
        remove_any(lock, which);
    }
}

#[cold]
#[inline(never)]
extern "C" fn remove_any(lock: &LockId, which: Which) {
    let record = record();
    record.remove(lock.get(), which);
    give_back_if_finished(record);
}

/// Notes that an upgradable guard or a write guard has become another kind.
pub(crate) fn change(lock: &LockId, entry: Entry) -> Place {
    record().change(lock.get(), entry)
}

/// Whether the thread has an entry for `lock` whose access `is_wanted`.
pub(crate) fn has(lock: &LockId, is_wanted: fn(Access) -> bool) -> bool {
    (record().find(lock.get(), |entry| is_wanted(entry.access))).is_some()
}

/// Begins to watch whether the thread, which has `lock` now, takes it again to write.
pub(crate) fn watch(lock: &LockId) {
    record().watch(lock.get());
}

/// Says whether it may have.
pub(crate) fn end_watch(lock: &LockId) -> bool {
    let record = record();
    let may_have_written = record.end_watch(lock.get());
    give_back_if_finished(record);
    may_have_written
}

/// std's handle of the thread. Asking std for it panics in the thread's last destructors, so this
/// gives the one that was stored with the record.
pub(super) fn handle() -> Option<Thread> {
    let record = claimed_record();
    let thread = pool::owner_of(record);
    give_back_if_finished(record);
    thread
}

// These have no destructors, so they work inside those of other thread-locals.
thread_local! {
    static RECORD: Cell<&'static Record> = const { Cell::new(&NO_RECORD) };
    static THREAD_ID: Cell<Option<ThreadId>> = const { Cell::new(None) };
}

fn claimed_record() -> &'static Record {
    if !record().is_unclaimed() {
        return record();
    }
    let is_exiting = with_exit(|_| ()).is_none();
    let record = if is_exiting {
        pool::claim_again(THREAD_ID.get())
    } else {
        let thread = current_thread();
        THREAD_ID.set(thread.as_ref().map(Thread::id));
        pool::claim(thread)
    };
    record.set_exiting(is_exiting);
    set_record(record);
    record
}

fn give_back_if_finished(record: &'static Record) {
    if record.is_finished() {
        set_record(&NO_RECORD);
        pool::give_back(record);
    }
}

fn set_record(record: &'static Record) {
    let is_exiting = with_exit(|exit| exit.0.set(record)).is_none();
    if is_exiting || !IS_MODEL {
        RECORD.set(record);
    }
}

/// Gives the record back when the thread's locals are destroyed. If other thread-locals still have
/// guards, the last of those does.
struct Exit(Cell<&'static Record>);

impl Drop for Exit {
    fn drop(&mut self) {
        let record = self.0.get();
        if !record.is_unclaimed() {
            record.set_exiting(true);
            give_back_if_finished(record);
        }
    }
}

cfg_select! {
    all(loom, feature = "loom") => {
        loom::thread_local! {
            static EXIT: Exit = Exit(Cell::new(&NO_RECORD));
        }

        /// Once loom has reported a deadlock, every call into it panics.
        fn with_exit<R>(f: impl FnOnce(&Exit) -> R) -> Option<R> {
            crate::report::catch(|| EXIT.try_with(f).ok()).ok()?
        }

        /// A model's threads share std's thread-locals. They use that record only once loom has taken
        /// their own locals away, which it does before it destroys any.
        pub(super) fn record() -> &'static Record {
            with_exit(|exit| exit.0.get()).unwrap_or(RECORD.get())
        }
    }
    _ => {
        thread_local! {
            static EXIT: Exit = const { Exit(Cell::new(&NO_RECORD)) };
        }

        fn with_exit<R>(f: impl FnOnce(&Exit) -> R) -> Option<R> {
            EXIT.try_with(f).ok()
        }

        #[inline]
        pub(super) fn record() -> &'static Record {
            RECORD.get()
        }
    }
}
