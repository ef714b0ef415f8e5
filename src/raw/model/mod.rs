//! The backend under loom. As in loom itself, a user's timed wait never times out.

mod gate;
mod monitor;

use std::mem;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

pub(crate) use gate::Gate as RwGate;
pub(super) use gate::{Gate, Pass};
pub(crate) use loom::sync::atomic::AtomicBool;

use super::Wait;
use monitor::Monitor;

pub(crate) const IS_MODEL: bool = true;

macro_rules! const_unless_loom {
    ($($function:tt)*) => { $($function)* };
}
pub(crate) use const_unless_loom;

/// Filled at once, since loom would not see threads race to fill it.
pub(crate) fn lazy_box<T: Default>() -> OnceLock<Box<T>> {
    OnceLock::from(Box::default())
}

/// The token of every thread that is destroying its locals. loom has taken them all away by then.
const EXITING: usize = 0;

/// A number that no other model thread has, or had.
pub(crate) fn thread_token() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(EXITING + 1);
    loom::thread_local! {
        static TOKEN: usize = NEXT.fetch_add(1, Ordering::Relaxed);
    }
    TOKEN.try_with(|token| *token).unwrap_or(EXITING)
}

/// Such a thread has no handle to be woken by.
fn is_exiting() -> bool {
    thread_token() == EXITING
}

/// Wakes one thread, once.
#[derive(Default)]
pub(crate) struct Signal {
    spent: Monitor<bool>,
}

impl Signal {
    pub(crate) fn fire(&self) -> bool {
        !self.spent.change(|spent| mem::replace(spent, true))
    }

    pub(crate) fn sleep(&self, wait: Wait) -> bool {
        self.spent
            .until(wait, |spent| spent.then_some(()))
            .is_some()
    }
}
