//! Every entry point reports the user's line.

use std::time::{Duration, Instant};

use support::{boom, fail};
use unwound::{Condvar, Error, Mutex, RwLock, TxCell, TxMutex, TxRwLock, policy, transact_all};

const LONG: Duration = Duration::from_secs(60);

fn later() -> Instant {
    Instant::now() + LONG
}

/// Runs each call on a fresh `Strict` lock, panics while its result is alive, and checks that the
/// report points at the call.
macro_rules! each {
    ($new:expr, |$lock:ident| $($call:expr;)*) => {$({
        #[allow(unused_mut, reason = "`TxCell` takes `&mut self`")]
        let mut $lock = $new(0_u8, policy::Strict);
        let _ = unwound::catch(|| {
            let _guard = $call;
            boom();
        });
        let error: Error = $lock.try_error();
        let at = error.report().unwrap().entered_at();
        assert_eq!(at.file(), file!(), "{}", stringify!($call));
        let line = include_str!("location.rs").lines().nth(at.line() as usize - 1).unwrap();
        assert_eq!(squeeze(line), squeeze(concat!(stringify!($call), ";")));
    })*};
}

fn squeeze(code: &str) -> String {
    code.split_whitespace().collect()
}

trait TryError {
    fn try_error(self) -> Error;
}

macro_rules! try_error {
    ($($lock:ty),*) => {$(
        impl TryError for $lock {
            fn try_error(self) -> Error {
                self.into_inner().unwrap_err().into()
            }
        }
    )*};
}
type S = policy::Strict;
try_error!(Mutex<u8, S>, RwLock<u8, S>, TxMutex<u8, S>, TxRwLock<u8, S>, TxCell<u8, S>);

impl<L: TryError> TryError for std::sync::Arc<L> {
    fn try_error(self) -> Error {
        Self::into_inner(self).unwrap().try_error()
    }
}

#[cfg(any(feature = "arc_lock", feature = "tokio"))]
macro_rules! shared {
    ($lock:ident) => {
        |value, policy| std::sync::Arc::new($lock::with_policy(value, policy))
    };
}

#[test]
fn sections() {
    let condvar = Condvar::new();
    each! { Mutex::with_policy, |lock|
        lock.lock();
        lock.try_lock();
        lock.try_lock_for(LONG);
        lock.try_lock_until(later());
        lock.begin();
        lock.try_begin();
        lock.try_begin_for(LONG);
        lock.try_begin_until(later());
        lock.update(|_| boom());
        lock.try_update(|_| boom());
        lock.try_update_for(LONG, |_| boom());
        lock.try_update_until(later(), |_| boom());
        lock.lock_ignoring_poison();
        lock.poison("why");
        condvar.wait_timeout(lock.lock().unwrap(), Duration::ZERO);
        condvar.wait_timeout_while(lock.lock().unwrap(), Duration::ZERO, |_| true);
    }
    each! { RwLock::with_policy, |lock|
        lock.write();
        lock.try_write();
        lock.try_write_for(LONG);
        lock.try_write_until(later());
        lock.begin();
        lock.update(|_| boom());
        lock.lock_ignoring_poison();
    }
}

#[test]
fn transactions() {
    let condvar = Condvar::new();
    each! { TxMutex::with_policy, |lock|
        lock.begin();
        lock.try_begin();
        lock.try_begin_for(LONG);
        lock.try_begin_until(later());
        lock.begin_when(&condvar, |_| true);
        lock.transact(|_| fail());
        lock.try_transact(|_| fail());
        lock.try_transact_for(LONG, |_| fail());
        lock.try_transact_until(later(), |_| fail());
        lock.update(|_| boom());
        lock.try_update(|_| boom());
        lock.lock_ignoring_poison();
        transact_all((&lock,), |_| fail());
        transact_all(&[&lock], |_| fail());
    }
    each! { TxRwLock::with_policy, |lock|
        lock.begin();
        lock.transact(|_| fail());
        lock.update(|_| boom());
    }
    each! { TxCell::with_policy, |cell|
        cell.begin();
        cell.transact(|_| fail());
        cell.update(|_| boom());
        cell.lock_ignoring_poison();
        cell.poison("why");
    }
}

#[test]
#[cfg(feature = "arc_lock")]
fn owned_guards() {
    each! { shared!(Mutex), |lock|
        lock.lock_arc();
        lock.try_lock_arc();
        lock.try_lock_arc_for(LONG);
        lock.try_lock_arc_until(later());
        lock.begin_arc();
    }
    each! { shared!(RwLock), |lock|
        lock.write_arc();
        lock.begin_arc();
    }
    each! { shared!(TxMutex), |lock|
        lock.begin_arc();
    }
}

#[cfg(feature = "tokio")]
mod asynchronous {
    use futures_executor::block_on;
    use unwound::tokio::{Mutex, RwLock, TxMutex, TxRwLock, transact_all};

    use super::{Error, S, TryError, boom, fail, policy, squeeze};

    try_error!(Mutex<u8, S>, RwLock<u8, S>, TxMutex<u8, S>, TxRwLock<u8, S>);

    #[test]
    fn every_lock() {
        macro_rules! on_all {
            ($($calls:tt)*) => {
                each!(shared!(Mutex), $($calls)*);
                each!(shared!(RwLock), $($calls)*);
                each!(shared!(TxMutex), $($calls)*);
                each!(shared!(TxRwLock), $($calls)*);
            };
        }
        on_all! { |lock|
            block_on(lock.begin());
            lock.try_begin();
            block_on(lock.clone().begin_owned());
            lock.clone().try_begin_owned();
            block_on(lock.update(async |_| boom()));
            block_on(lock.lock_ignoring_poison());
            lock.poison("why");
        }
        each! { TxMutex::with_policy, |lock|
            block_on(lock.transact(async |_| fail()));
            block_on(transact_all((&lock,), async |_| fail()));
        }
    }
}
