//! One program, compiled against std's types and against ours.

macro_rules! program {
    ($module:ident: $($library:ident)::+) => {
        mod $module {
            use std::sync::Arc;
            use std::thread;
            use std::time::Duration;

            use $($library)::+::{Condvar, Mutex, MutexGuard, RwLock};
            use $($library)::+::{RwLockReadGuard, RwLockWriteGuard, WaitTimeoutResult};

            static CHANGED: Condvar = Condvar::new();

            #[derive(Debug, Default)]
            struct Shared {
                ready: Mutex<bool>,
                names: RwLock<Vec<String>>,
            }

            impl Shared {
                fn when_ready(&self) -> MutexGuard<'_, bool> {
                    let ready = self.ready.lock().unwrap();
                    CHANGED.wait_while(ready, |ready| !*ready).unwrap()
                }
            }

            #[test]
            fn the_program_runs() {
                let shared = Arc::new(Shared::default());
                let for_worker = Arc::clone(&shared);
                let worker = thread::spawn(move || {
                    let mut names: RwLockWriteGuard<'_, _> = for_worker.names.write().unwrap();
                    names.push("one".to_owned());
                    *for_worker.ready.lock().expect("not poisoned") = true;
                    CHANGED.notify_all();
                });
                let (ready, _): (_, WaitTimeoutResult) =
                    CHANGED.wait_timeout(shared.when_ready(), Duration::ZERO).unwrap();
                assert!(*ready && shared.ready.try_lock().is_err());
                let names: RwLockReadGuard<'_, _> = shared.names.read().unwrap();
                assert_eq!(*names, ["one"]);
                worker.join().unwrap();

                let mut count = Mutex::from(1);
                *count.get_mut().unwrap() += 1;
                let _ = std::panic::catch_unwind(|| {
                    let mut count = count.lock().unwrap();
                    *count += 1;
                    panic!("half way");
                });
                assert!(count.is_poisoned());
                assert_eq!(count.into_inner().unwrap_or_else(|error| error.into_inner()), 3);
            }
        }
    };
}

program!(on_std: std::sync);
program!(on_unwound: unwound);
