//! `on_stall` says where a hang is. Each test has a process of its own.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel, sync_channel};
use std::thread;
use std::time::Duration;

use support::{assert_mentions, boom, isolated};
use unwound::{Condvar, Mutex, RwLock, Stall, TxMutex, on_stall};

const LIMIT: Duration = Duration::from_millis(40);

fn stalls() -> Receiver<Stall> {
    let (sender, stalls) = channel();
    on_stall(LIMIT, move |stall| sender.send(stall.clone()).unwrap()).unwrap();
    stalls
}

/// Stalls on purpose, and so shows that the watcher has looked since all that came before. Returns the
/// lines of the other stalls that it reported.
fn other_lines(stalls: &Receiver<Stall>) -> Vec<u32> {
    let lock = Mutex::new(0);
    let (_guard, line) = (lock.lock(), line!());
    let lines = stalls.iter().map(|stall| stall.entered_at().line());
    lines.take_while(|&other| other != line).collect()
}

#[test]
fn a_guard_that_is_held_across_a_full_channel_or_a_join_is_named_once() {
    isolated(|| {
        let (stalls, lock, (sender, receiver)) = (stalls(), TxMutex::new(0), sync_channel(0));
        thread::scope(|scope| {
            let producer = thread::Builder::new().name("producer".into());
            let (send, line) = (|| lock.update(|_| sender.send(()).unwrap()), line!());
            producer.spawn_scoped(scope, send).unwrap();
            let stall = stalls.recv().unwrap();
            assert_eq!(stall.entered_at().line(), line);
            assert!(stall.duration() >= LIMIT);
            assert_mentions(stall, &["thread 'producer'", "has been held", file!()]);
            assert_eq!(other_lines(&stalls), [0; 0]);
            receiver.recv().unwrap();
        });
        thread::scope(|scope| {
            let (_guard, line) = (lock.read(), line!());
            scope.spawn(|| drop(lock.read()));
            assert_eq!(stalls.recv().unwrap().entered_at().line(), line);
        });
    });
}

#[test]
fn each_of_many_guards_is_reported_once() {
    isolated(|| {
        let (stalls, lock) = (stalls(), RwLock::new(0));
        let (_guards, line) = (Vec::from_iter((0..40).map(|_| lock.read())), line!());
        assert!(
            stalls
                .iter()
                .take(40)
                .all(|stall| stall.entered_at().line() == line)
        );
        assert_eq!(other_lines(&stalls), [0; 0]);
    });
}

#[test]
fn a_sleep_on_a_condvar_is_no_stall_and_nor_is_a_run_of_short_guards() {
    isolated(|| {
        let (lock, changed) = (TxMutex::new(false), Condvar::new());
        let (sender, stalls) = channel();
        // So long that no busy machine makes a short guard last it.
        let limit = Duration::from_secs(1);
        on_stall(limit, move |stall| sender.send(stall.clone()).unwrap()).unwrap();
        let is_over = Mutex::new(false);
        thread::scope(|scope| {
            scope.spawn(|| {
                let mut guard = lock.lock().unwrap();
                guard.edit().on_commit(|| ());
                drop(changed.wait_while(guard, |done| !**done).unwrap());
            });
            scope.spawn(|| {
                let pause = || thread::sleep(Duration::from_millis(1));
                while !is_over.update(|is_over| (pause(), **is_over).1).unwrap() {}
            });
            let others = [other_lines(&stalls), other_lines(&stalls)];
            lock.update(|done| **done = true).unwrap();
            changed.notify_one();
            *is_over.lock().unwrap() = true;
            assert_eq!(others, [[0; 0]; 2]);
        });
    });
}

#[test]
fn a_second_call_replaces_the_first_and_a_callback_may_panic_or_call_again() {
    isolated(|| {
        let (first, is_gone) = channel::<()>();
        on_stall(Duration::MAX, move |_| first.send(()).unwrap()).unwrap();
        let (sender, later) = channel();
        let replace = move |_: &Stall| {
            sender.send(stalls()).unwrap();
            drop(Mutex::new(0).holders());
            boom();
        };
        on_stall(LIMIT, replace).unwrap();
        assert!(is_gone.recv().is_err());
        let lock = Mutex::new(0);
        let _guard = lock.lock();
        assert_eq!(other_lines(&later.recv().unwrap()), [0; 0]);
    });
}

#[test]
#[cfg(target_os = "linux")]
fn there_is_no_thread_until_the_first_call_and_then_one() {
    isolated(|| {
        let threads = || std::fs::read_dir("/proc/self/task").unwrap().count();
        let before = threads();
        drop(Mutex::new(0).lock());
        assert_eq!(threads(), before);
        drop((stalls(), stalls()));
        assert_eq!(threads(), before + 1);
    });
}

#[test]
fn short_guards_that_overlap_are_no_stall_and_do_not_hide_a_long_one() {
    // With 20 other guards, those of the test are beyond the fixed part of the thread's record.
    isolated(|| {
        let (sender, stalls) = channel();
        let limit = Duration::from_millis(400);
        on_stall(limit, move |stall| sender.send(stall.clone()).unwrap()).unwrap();
        let overlap = |others: usize, has_a_long_one: bool| {
            let (lock, other) = (RwLock::new(0), RwLock::new(0));
            let _others = Vec::from_iter((0..others).map(|_| other.read()));
            let (read, line) = (|| lock.read(), line!());
            let _long = has_a_long_one.then(read);
            let (start, mut short) = (std::time::Instant::now(), VecDeque::from([read(), read()]));
            while start.elapsed() < 3 * limit {
                short.push_back(read());
                short.pop_front();
                thread::sleep(Duration::from_millis(1));
            }
            line
        };
        let line = thread::scope(|scope| {
            let cases = [(0, false), (0, true), (20, false), (20, true)];
            let threads = cases.map(|(others, long)| scope.spawn(move || overlap(others, long)));
            threads.map(|thread| thread.join().unwrap())[0]
        });
        let reported = other_lines(&stalls).into_iter();
        assert_eq!(reported.filter(|&other| other == line).count(), 2);
    });
}

#[test]
fn a_callback_that_was_replaced_while_it_blocked_is_not_called_again() {
    isolated(|| {
        let lock = RwLock::new(0);
        let (_guards, line) = (Vec::from_iter((0..3).map(|_| lock.read())), line!());
        let (called, calls) = channel();
        let gate = Arc::new(std::sync::Mutex::new(()));
        let (closed, inside) = (gate.lock(), Arc::clone(&gate));
        on_stall(LIMIT, move |_| drop((called.send(()), inside.lock()))).unwrap();
        calls.recv().unwrap();
        let later = stalls();
        drop(closed);
        assert_eq!(calls.iter().count(), 0);
        assert_eq!(other_lines(&later), [line; 2]);
    });
}

#[test]
#[cfg(unix)]
fn the_child_of_a_fork_can_watch_too() {
    isolated(|| {
        let (sender, watch) = channel();
        let tell = move |_: &Stall| _ = sender.send(support::threads::Watch::this_thread());
        on_stall(LIMIT, tell.clone()).unwrap();
        let lock = Mutex::new(0);
        let watch = (lock.lock(), watch.recv().unwrap()).1;
        // A thread that is asleep holds no lock that the child would need.
        on_stall(Duration::MAX, tell).unwrap();
        watch.until_blocked();
        let fork::Fork::Parent(child) = fork::fork().unwrap() else {
            let (stalls, _guard) = (stalls(), lock.lock());
            std::process::exit(stalls.recv_timeout(Duration::from_secs(60)).is_err().into());
        };
        assert_eq!(fork::waitpid(child).unwrap(), 0);
    });
}

#[test]
fn the_manuals_callback_gets_past_the_test_harness() {
    let Some(command) = support::child::child(|| {
        on_stall(LIMIT, |stall| {
            _ = writeln!(io::stderr(), "{stall}");
            // The test never ends by itself.
            std::process::exit(0);
        })
        .unwrap();
        let lock = Mutex::new(0);
        let _guard = lock.lock();
        loop {
            thread::park();
        }
    }) else {
        return;
    };
    let mut captured = std::process::Command::new(command.get_program());
    captured.args(
        command
            .get_args()
            .filter(|&argument| argument != "--nocapture"),
    );
    captured.envs(
        command
            .get_envs()
            .filter_map(|(name, value)| Some((name, value?))),
    );
    let errors = captured.output().unwrap().stderr;
    assert_mentions(String::from_utf8_lossy(&errors), &["has been held"]);
}

#[cfg(feature = "tokio")]
mod asynchronous {
    use std::pin::{Pin, pin};
    use std::task::{Context, Waker};

    use futures_executor::block_on;
    use unwound::tokio::{Mutex, TxRwLock};

    use super::{LIMIT, other_lines, stalls};
    use support::{assert_mentions, isolated};

    fn is_pending(future: Pin<&mut impl Future>) -> bool {
        let mut context = Context::from_waker(Waker::noop());
        future.poll(&mut context).is_pending()
    }

    #[test]
    fn a_task_that_waits_for_its_own_guard_is_named_with_that_guard() {
        isolated(|| {
            let (stalls, lock) = (stalls(), Mutex::new(0_i16));
            let (_guard, holder) = (block_on(lock.begin()), line!());
            let (mut again, line) = (pin!(lock.read()), line!());
            assert!(is_pending(again.as_mut()));
            let stall = stalls.recv().unwrap();
            assert_eq!(stall.entered_at().line(), line);
            assert!(stall.duration() >= LIMIT);
            assert_mentions(stall, &["has waited", "`i16`", &format!(":{holder}:")]);
            assert!(is_pending(again));
            assert_eq!(other_lines(&stalls), [0; 0]);
        });
    }

    #[test]
    fn a_second_read_behind_a_writer_is_named_and_so_is_that_writer() {
        isolated(|| {
            let (stalls, lock) = (stalls(), TxRwLock::new(0));
            let _reader = block_on(lock.read());
            let (mut writer, first) = (pin!(lock.update(async |_| ())), line!());
            let (mut again, second) = (pin!(lock.read()), line!());
            assert!(is_pending(writer.as_mut()) && is_pending(again.as_mut()));
            let lines = stalls.iter().map(|stall| stall.entered_at().line());
            assert_eq!(Vec::from_iter(lines.take(2)), [first, second]);
        });
    }

    #[test]
    fn a_call_that_was_served_or_dropped_is_no_stall() {
        isolated(|| {
            let (sender, stalls) = std::sync::mpsc::channel();
            unwound::on_stall(std::time::Duration::MAX, |_| ()).unwrap();
            let lock = Mutex::new(0);
            let guard = block_on(lock.read());
            assert!(is_pending(pin!(lock.read())));
            let mut served = pin!(lock.update(async |_| std::future::pending::<()>().await));
            assert!(is_pending(served.as_mut()));
            drop(guard);
            assert!(is_pending(served.as_mut()));
            unwound::on_stall(LIMIT, move |stall| sender.send(stall.clone()).unwrap()).unwrap();
            assert_eq!([other_lines(&stalls), other_lines(&stalls)], [[0; 0]; 2]);
        });
    }
}
