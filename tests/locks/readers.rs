//! Readers that wait behind a writer, or wait to repair a lock.

use std::sync::Barrier;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;
use std::time::Duration;

use support::threads::{spawn_watched, until};
use unwound::policy::{Policy, Recovery, Reset};
use unwound::{Error, Mutex, Report, RwLock};

use crate::common::{SHORT, until_a_writer_waits};
use crate::parties::{errors_of, holding, one_is_refused, party};

const HOUR: Duration = Duration::from_secs(3_600);

/// A reader that waits to repair a lock does so in slices of time that grow. This is a long one.
const LONG_SLICE: Duration = Duration::from_millis(50);

/// Runs `f` with each of three parties late in turn. Each calls the argument with its own position,
/// just before it waits.
fn with_each_late(f: impl Fn(&(dyn Fn(usize) + Sync))) {
    // Party 1 reads behind party 2, and so cannot wait before it.
    let orders: [(usize, &[usize]); 3] = [(0, &[1, 2]), (1, &[0, 2]), (2, &[0])];
    for (late, earlier) in orders {
        f(&|own| {
            if own == late {
                earlier.iter().for_each(|&nth| party(nth).until_blocked());
            }
        });
    }
}

#[test]
fn a_reader_passes_a_writer_that_waits_for_a_repairing_reader() {
    with_each_late(|pause| {
        let (k, l) = (RwLock::new(0), RwLock::with_policy(7, Reset));
        let read_poison = || (l.poison("broken"), pause(0), l.read()).2;
        let read_behind = || (until_a_writer_waits(|| k.try_read()), pause(1), k.read()).2;
        let errors = errors_of(&[
            holding!(k.read(), read_poison()),
            holding!(l.read(), read_behind()),
            holding!(Ok::<_, Error>(()), (pause(2), k.write()).1),
        ]);
        assert_eq!((errors, *l.read().unwrap()), (vec![], 0));
    });
}

#[test]
fn of_two_readers_that_would_repair_each_others_lock_one_is_refused() {
    let [a, b] = [0, 0].map(|value| RwLock::with_policy(value, Reset));
    one_is_refused(&[
        holding!(a.read(), (b.poison("broken"), b.read()).1),
        holding!(b.read(), (a.poison("broken"), a.read()).1),
    ]);
}

#[test]
fn a_bystander_that_waits_to_repair_does_not_hide_a_cycle() {
    for is_upgradable in [false, true] {
        let (l, m) = (RwLock::with_policy(0, Reset), Mutex::new(0));
        let read_late = || {
            party(2).until_blocked_for(LONG_SLICE);
            match is_upgradable {
                true => l.upgradable_read().map(drop),
                false => l.read().map(drop),
            }
        };
        one_is_refused(&[
            holding!(l.read(), (l.poison("broken"), m.lock()).1),
            holding!(m.lock(), (until_poisoned(&l), read_late()).1),
            holding!(Ok::<_, Error>(()), (until_poisoned(&l), l.read()).1),
        ]);
    }
}

#[test]
fn a_reader_whose_poison_was_cleared_is_no_edge() {
    let (a, b) = (RwLock::with_policy(0, Reset), Mutex::new(0));
    let clear_and_wait = || {
        // The other then looks at the poison only rarely, and so is still listed.
        party(1).until_blocked_for(LONG_SLICE);
        until_poisoned(&a);
        a.clear_poison();
        b.lock()
    };
    let errors = errors_of(&[
        holding!(a.read(), clear_and_wait()),
        holding!(b.lock(), (a.poison("broken"), a.read()).1),
    ]);
    assert_eq!(errors, []);
}

/// Repairs once the test lets it.
struct Slow<'a>(&'a Barrier);

impl Policy<u8> for Slow<'_> {
    fn recover(&self, _: &mut u8, _: &Report) -> Recovery {
        self.0.wait();
        Recovery::Repaired
    }
}

#[test]
fn a_reader_that_waited_to_repair_keeps_no_reader_out_of_a_healthy_lock() {
    for is_cleared_by_hand in [false, true] {
        let go_on = Barrier::new(2);
        let lock = RwLock::with_policy(0, Slow(&go_on));
        let old_reader = is_cleared_by_hand.then(|| lock.read());
        lock.poison("broken");
        let (has_read, end) = (AtomicUsize::new(0), Barrier::new(3));
        let read = || {
            drop((
                lock.read().unwrap(),
                has_read.fetch_add(1, SeqCst),
                end.wait(),
            ))
        };
        thread::scope(|scope| {
            let repairers = [(); 2].map(|()| spawn_watched(scope, read).1);
            repairers
                .iter()
                .for_each(|repairer| repairer.until_blocked_for(LONG_SLICE));
            if is_cleared_by_hand {
                lock.clear_poison();
            } else {
                go_on.wait();
            }
            until(|| has_read.load(SeqCst) > 0 || is_cleared_by_hand);
            let mut refusals = 0;
            until(|| {
                refusals += usize::from(lock.try_read().is_err());
                has_read.load(SeqCst) == 2
            });
            end.wait();
            assert_eq!(refusals, 0);
        });
        drop(old_reader);
    }
}

fn until_poisoned(lock: &RwLock<u8, Reset>) {
    until(|| lock.is_poisoned());
}

#[test]
fn a_reader_passes_a_writer_whichever_waits_of_the_cycle_are_timed() {
    for timed in 1..8 {
        with_each_late(|pause| {
            let (l, m) = (RwLock::new(0), Mutex::new(0));
            let limit = |party: usize| match timed >> party & 1 {
                1 => HOUR,
                _ => Duration::MAX,
            };
            let read_behind = || {
                until_a_writer_waits(|| l.try_read());
                pause(1);
                l.try_read_for(limit(1))
            };
            let errors = errors_of(&[
                holding!(l.read(), (pause(0), m.try_lock_for(limit(0))).1),
                holding!(m.lock(), read_behind()),
                holding!(Ok::<_, Error>(()), (pause(2), l.try_write_for(limit(2))).1),
            ]);
            assert_eq!(errors, []);
        });
    }
}

#[test]
fn a_timed_reader_behind_a_writer_times_out_if_nothing_hangs() {
    let (a, b) = (RwLock::new(0), Mutex::new(0));
    thread::scope(|scope| {
        let _reader = a.read().unwrap();
        scope.spawn(|| drop(a.write().unwrap()));
        until_a_writer_waits(|| a.try_read());
        let newcomer = scope.spawn(|| (b.lock(), a.try_read_for(10 * SHORT).err()).1);
        assert_eq!(newcomer.join().unwrap(), Some(Error::TimedOut));
    });
}

#[test]
fn a_reader_goes_on_when_its_writer_gives_up() {
    let (a, b) = (RwLock::new(0), Mutex::new(0));
    let _reader = a.read().unwrap();
    thread::scope(|scope| {
        let writer = scope.spawn(|| a.try_write_for(50 * SHORT).err());
        until(|| a.try_read().is_err() || writer.is_finished());
        scope.spawn(|| drop((b.lock(), a.read().unwrap())));
        assert_eq!(writer.join().unwrap(), Some(Error::TimedOut));
    });
}

/// How often the calling process's threads with this name have been put to sleep or preempted.
#[cfg(target_os = "linux")]
fn switches_of(name: &str) -> (usize, u64) {
    let tasks = std::fs::read_dir("/proc/self/task").unwrap().flatten();
    let all = tasks.flat_map(|task| std::fs::read_to_string(task.path().join("status")));
    let named = Vec::from_iter(all.filter(|status| status.contains(name)));
    let lines = named.iter().flat_map(|status| status.lines());
    let counts = lines.filter_map(|line| line.split_once("ctxt_switches:"));
    let total = counts.map(|(_, count)| count.trim().parse::<u64>().unwrap());
    (named.len(), total.sum())
}

#[test]
#[cfg(target_os = "linux")]
fn blocked_readers_sleep() {
    const READERS: usize = 200;
    for writer_has_it in [true, false] {
        let lock = RwLock::new(0);
        let slept = thread::scope(|scope| {
            let writer = writer_has_it.then(|| lock.write());
            let reader = (!writer_has_it).then(|| lock.read());
            if !writer_has_it {
                scope.spawn(|| drop(lock.write().unwrap()));
                until_a_writer_waits(|| lock.try_read());
            }
            for _ in 0..READERS {
                let thread = thread::Builder::new().name("sleeping-reader".into());
                let read = || drop((Mutex::new(0).lock(), lock.read().unwrap()));
                thread.spawn_scoped(scope, read).unwrap();
            }
            let slept = (0..50).any(|_| {
                let before = switches_of("sleeping-reader");
                thread::sleep(Duration::from_millis(250));
                before.0 == READERS && before == switches_of("sleeping-reader")
            });
            drop((writer, reader));
            slept
        });
        assert!(slept);
    }
}
