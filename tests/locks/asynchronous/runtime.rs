//! The ways in which tokio's runtime drops a future.

use std::future::pending;
use std::sync::Arc;
use std::time::Duration;

use support::{boom, poison_of};
use tokio::sync::Notify;
use unwound::Cause;
use unwound::tokio::{Mutex, TxMutex};

#[derive(Default)]
struct State {
    plain: Mutex<u8>,
    logged: TxMutex<u8>,
    written: Notify,
}

impl State {
    /// Writes under both locks, and then awaits `end`.
    async fn write(self: Arc<Self>, end: impl Future<Output = ()>) {
        let update = self.logged.update(async |logged| {
            **logged = 1;
            let inner = self.plain.update(async |plain| {
                **plain = 1;
                self.written.notify_one();
                end.await;
            });
            inner.await
        });
        update.await.unwrap().unwrap();
    }

    #[track_caller]
    fn assert_ended_by(&self, cause: Cause) {
        assert_eq!(poison_of(self.plain.try_read()).cause(), cause);
        assert_eq!(*self.logged.try_read().unwrap(), 0);
    }
}

#[tokio::test(start_paused = true)]
#[deadline]
async fn a_timeout_cancels() {
    let state = Arc::<State>::default();
    let write = Arc::clone(&state).write(pending());
    tokio::time::timeout(Duration::from_secs(1), write)
        .await
        .unwrap_err();
    state.assert_ended_by(Cause::Cancelled);
}

#[tokio::test]
#[deadline]
async fn the_losing_branch_of_select_is_cancelled() {
    let state = Arc::<State>::default();
    tokio::select! {
        () = Arc::clone(&state).write(pending()) => unreachable!(),
        () = state.written.notified() => {}
    }
    state.assert_ended_by(Cause::Cancelled);
}

#[tokio::test(flavor = "multi_thread")]
#[deadline]
async fn an_aborted_task_is_cancelled() {
    let state = Arc::<State>::default();
    let task = tokio::spawn(Arc::clone(&state).write(pending()));
    state.written.notified().await;
    task.abort();
    assert!(task.await.unwrap_err().is_cancelled());
    state.assert_ended_by(Cause::Cancelled);
}

#[tokio::test(flavor = "multi_thread")]
#[deadline]
async fn a_tasks_panic_is_recorded_and_goes_on() {
    let state = Arc::<State>::default();
    let task = tokio::spawn(Arc::clone(&state).write(async { boom() }));
    assert!(task.await.unwrap_err().is_panic());
    state.assert_ended_by(Cause::Panicked);
    assert_eq!(poison_of(state.plain.read().await).message(), Some("boom"));
}

#[test]
fn runtime_shutdown_cancels() {
    let (state, runtime) = (
        Arc::<State>::default(),
        tokio::runtime::Runtime::new().unwrap(),
    );
    runtime.spawn(Arc::clone(&state).write(pending()));
    runtime.block_on(state.written.notified());
    drop(runtime);
    state.assert_ended_by(Cause::Cancelled);
}

#[test]
fn contended_locks_work_on_another_executor() {
    let total = TxMutex::new(0);
    let add = || {
        let update = total.update(async |total| {
            let before = **total;
            support::futures::pause().await;
            **total = before + 1;
        });
        futures_executor::block_on(update).unwrap();
    };
    std::thread::scope(|scope| {
        (0..4).for_each(|_| drop(scope.spawn(|| (0..250).for_each(|_| add()))))
    });
    assert_eq!(total.into_inner().unwrap(), 1000);
}
