//! Policies, repair and the other calls that all nine lock types have.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use support::boom;
use unwound::Report;
use unwound::policy::{Policy, Recovery};

/// Panics at its first call, refuses at its second and repairs at its third.
#[derive(Default)]
struct ThirdTime(AtomicUsize);

impl Policy<u32> for ThirdTime {
    fn recover(&self, value: &mut u32, report: &Report) -> Recovery {
        assert_eq!(report.message(), Some("first"));
        match self.0.fetch_add(1, Relaxed) {
            0 => boom(),
            1 => return Recovery::Refused,
            _ => *value = 3,
        }
        Recovery::Repaired
    }
}

/// `$wait` completes a call, and `$async` is there if `repair` takes an async closure.
macro_rules! tests {
    ($module:ident, $($lock:ident)::+, $wait:path $(, $async:tt)?) => {
        #[allow(unused_mut, reason = "`TxCell` takes `&mut self`")]
        mod $module {
            use unwound::{Cause, Error, Outcome, policy};
            use $($lock)::+ as Lock;

            use support::{assert_mentions, boom, fail, panics, poison_of};

            #[test]
            fn refuses_with_the_first_report_until_the_poison_is_cleared() {
                let mut lock = Lock::new(7_u32);
                lock.poison("first");
                lock.poison("second");
                for _ in 0..2 {
                    let report = poison_of($wait(lock.begin()));
                    assert_eq!(report.message(), Some("first"));
                    assert_eq!(report.cause(), Cause::Requested);
                    assert_eq!(report.outcome(), Outcome::Poisoned);
                }
                assert_mentions(&lock, &["data: 7", "poisoned: true"]);
                assert_eq!(*$wait(lock.lock_ignoring_poison()).unwrap(), 7);
                assert!(lock.is_poisoned());
                lock.clear_poison();
                assert_eq!(*$wait(lock.begin()).unwrap(), 7);
            }

            #[test]
            fn reset_gives_the_next_holder_the_default() {
                let mut lock = Lock::with_policy(7_u32, policy::Reset);
                lock.poison("first");
                assert_eq!(*$wait(lock.lock_ignoring_poison()).unwrap(), 7);
                assert_eq!(*$wait(lock.begin()).unwrap(), 0);
                *lock.get_mut().unwrap() = 8;
                lock.poison("second");
                assert_eq!(lock.into_inner().unwrap(), 0);
            }

            #[test]
            fn ignore_carries_on() {
                let mut lock = Lock::with_policy(7_u32, policy::Ignore);
                lock.poison("first");
                assert!(!lock.is_poisoned());
                assert_eq!(*$wait(lock.begin()).unwrap(), 7);
            }

            #[test]
            fn strict_poisons_on_any_unfinished_access() {
                let mut lock = Lock::with_policy(7_u32, policy::Strict);
                drop($wait(lock.begin()).unwrap());
                assert_eq!(poison_of($wait(lock.begin())).cause(), Cause::Abandoned);
            }

            #[test]
            fn a_policy_that_panics_or_refuses_leaves_the_first_report() {
                let mut lock = Lock::<u32, super::ThirdTime>::default();
                lock.poison("first");
                for _ in 0..2 {
                    assert_eq!(poison_of($wait(lock.begin())).message(), Some("first"));
                }
                assert_eq!(*$wait(lock.begin()).unwrap(), 3);
            }

            #[test]
            fn only_a_repair_that_succeeds_clears_the_poison() {
                let mut lock = Lock::from(7_u32);
                $wait(lock.repair($($async)? |_, _| fail())).expect("there is nothing to repair");
                lock.poison("first");
                $wait(lock.repair($($async)? |_, _| fail())).unwrap_err();
                panics(|| $wait(lock.repair($($async)? |_, _| fail().inspect_err(|_| boom()))));
                assert_eq!(poison_of($wait(lock.begin())).message(), Some("first"));
                let repaired = $wait(lock.repair($($async)? |value, report| {
                    *value = report.message().unwrap().len().try_into().unwrap();
                    Ok::<(), Error>(())
                }));
                repaired.unwrap();
                assert_eq!(*$wait(lock.begin()).unwrap(), 5);
            }

            #[test]
            fn a_forgotten_guard_is_poison_that_still_hands_the_value_over() {
                let mut lock = Lock::new(7_u32);
                std::mem::forget($wait(lock.begin()).unwrap());
                let mut error = lock.get_mut().unwrap_err();
                assert_eq!(error.report().cause(), Cause::Forgotten);
                **error.get_mut() += 1;
                assert_eq!(**error.get_ref(), 8);
                assert!(lock.get_mut().is_err());
                lock.clear_poison();
                assert_eq!(lock.into_inner().unwrap(), 8);

                let mut lock = Lock::new(7_u32);
                std::mem::forget($wait(lock.begin()).unwrap());
                assert_eq!(lock.into_inner().unwrap_err().into_inner(), 7);
            }

            #[test]
            fn it_can_be_a_static() {
                static LOCK: Lock<u32> = Lock::new(7);
                assert_mentions(&LOCK, &["data: 7", "poisoned: false"]);
            }
        }
    };
}

tests!(mutex, unwound::Mutex, std::convert::identity);
tests!(rwlock, unwound::RwLock, std::convert::identity);
tests!(tx_mutex, unwound::TxMutex, std::convert::identity);
tests!(tx_rwlock, unwound::TxRwLock, std::convert::identity);
tests!(tx_cell, unwound::TxCell, std::convert::identity);

#[cfg(feature = "tokio")]
mod asynchronous {
    use super::ThirdTime;

    tests!(
        mutex,
        unwound::tokio::Mutex,
        futures_executor::block_on,
        async
    );
    tests!(
        rwlock,
        unwound::tokio::RwLock,
        futures_executor::block_on,
        async
    );
    tests!(
        tx_mutex,
        unwound::tokio::TxMutex,
        futures_executor::block_on,
        async
    );
    tests!(
        tx_rwlock,
        unwound::tokio::TxRwLock,
        futures_executor::block_on,
        async
    );
}

#[test]
fn clearing_the_poison_during_a_repair_that_fails_does_not_hide_it() {
    let lock = unwound::Mutex::new(0);
    lock.poison("first");
    let repaired = lock.repair(|_, _| {
        lock.clear_poison();
        support::fail()
    });
    assert!(repaired.is_err() && lock.is_poisoned());
}
