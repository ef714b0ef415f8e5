//! Waiting until another thread has reached some state. A test's deadline ends a wait that is in vain.

use std::fs;
use std::path::PathBuf;
use std::sync::mpsc;
use std::thread::{self, Scope, ScopedJoinHandle};
use std::time::Duration;

/// Returns once `is_reached` does. It never blocks, so a [`Watch`] does not take it for a wait.
pub fn until(mut is_reached: impl FnMut() -> bool) {
    while !is_reached() {
        thread::yield_now();
    }
}

/// Tells whether a thread is blocked, which no lock does.
///
/// It asks the kernel, through Linux's `/proc`. Other systems only give the thread some time.
#[derive(Clone, Debug)]
pub struct Watch(Option<PathBuf>);

impl Watch {
    /// Much longer than the first short wait of a blocked call, after which it looks for a deadlock.
    const SETTLED: Duration = Duration::from_millis(20);

    /// Watches the calling thread.
    pub fn this_thread() -> Self {
        let task = fs::canonicalize("/proc/thread-self");
        Self(task.ok().map(|task| task.join("status")))
    }

    /// Returns once the thread is blocked and has looked for a deadlock, or has ended.
    pub fn until_blocked(&self) {
        self.until_blocked_for(Self::SETTLED);
    }

    /// Returns once the thread has been blocked for `span` without waking, or has ended.
    pub fn until_blocked_for(&self, span: Duration) {
        let Some(status) = &self.0 else {
            return thread::sleep(10 * span);
        };
        // The thread's state, and how often it has left the processor.
        let sample = || {
            let status = fs::read_to_string(status).ok()?;
            let switches = status.lines().filter(|line| line.contains("ctxt_switches"));
            Some((status.contains("State:\tS"), String::from_iter(switches)))
        };
        while let Some(before) = sample() {
            thread::sleep(span);
            if before.0 && sample() == Some(before) {
                return;
            }
        }
    }
}

/// Spawns a thread, and returns a watch on it too.
pub fn spawn_watched<'scope, R: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    f: impl FnOnce() -> R + Send + 'scope,
) -> (ScopedJoinHandle<'scope, R>, Watch) {
    let (sender, watch) = mpsc::channel();
    let thread = scope.spawn(move || {
        sender.send(Watch::this_thread()).unwrap();
        f()
    });
    (thread, watch.recv().unwrap())
}
