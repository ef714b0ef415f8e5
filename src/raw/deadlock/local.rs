//! Where a thread keeps its record, and where it finds the list of waiters.

use std::cell::Cell;
use std::thread::ThreadId;

use super::pool;
use super::record::{NO_RECORD, Record};
use super::waiters::Waiter;
use crate::raw::Mutex;

// These have no destructors, so they work inside those of other thread-locals.
thread_local! {
    static RECORD: Cell<&'static Record> = const { Cell::new(&NO_RECORD) };
    static THREAD_ID: Cell<Option<ThreadId>> = const { Cell::new(None) };
}

/// Retires the thread's record when its locals are destroyed.
struct Exit(Cell<&'static Record>);

impl Drop for Exit {
    fn drop(&mut self) {
        if !std::ptr::eq(self.0.get(), &NO_RECORD) {
            pool::retire(self.0.get());
        }
    }
}

pub(super) fn is_exiting() -> bool {
    with_exit(|_| ()).is_none()
}

pub(super) fn thread_id() -> Option<ThreadId> {
    THREAD_ID.get()
}

pub(super) fn set_record(record: &'static Record, id: Option<ThreadId>) {
    let has_begun_to_exit = with_exit(|exit| exit.0.set(record)).is_none();
    if has_begun_to_exit || cfg!(not(all(loom, feature = "loom"))) {
        RECORD.set(record);
    }
    THREAD_ID.set(id.or(THREAD_ID.get()));
}

cfg_select! {
    all(loom, feature = "loom") => {
        use std::cell::RefCell;
        use std::sync::{Arc, Weak};

        pub(super) type Waiters = Arc<Mutex<Vec<Waiter>>>;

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

        /// A mutex of loom's must not outlive its run, so it lasts only while somebody waits.
        pub(super) fn waiters() -> Waiters {
            thread_local!(static WAITERS: RefCell<Weak<Mutex<Vec<Waiter>>>> = RefCell::default());
            let waiters = WAITERS.with_borrow(Weak::upgrade);
            let waiters = waiters.unwrap_or_else(|| Arc::new(Mutex::new(Vec::new())));
            WAITERS.set(Arc::downgrade(&waiters));
            waiters
        }
    }
    _ => {
        pub(super) type Waiters = &'static Mutex<Vec<Waiter>>;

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

        pub(super) fn waiters() -> Waiters {
            static WAITERS: Mutex<Vec<Waiter>> = Mutex::new(Vec::new());
            &WAITERS
        }
    }
}
