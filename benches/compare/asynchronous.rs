//! The async locks, uncontended, in a task on tokio's runtime.

use std::hint::black_box;

use unwound::tokio::{Mutex, TxMutex};

use crate::state::{CALLERS, State, TrackedState, four_callers, locked};
use crate::work::{Contender, Work, timed};

four_callers! {
    async fn add_bare(lock: &tokio::sync::Mutex<State>) { field!(lock.lock().await) += 1; }
    async fn add_in_section(lock: &Mutex<State>) {
        let mut section = lock.begin().await.unwrap();
        field!(section) += 1;
        section.finish();
    }
    async fn add_by_guard(lock: &TxMutex<State>) {
        let mut tx = lock.begin().await.unwrap();
        *field!(tx.fields()) += 1;
        tx.commit().unwrap();
    }
    async fn add_by_closure(lock: &TxMutex<State>) {
        lock.update(async |tx| *field!(tx.fields()) += 1).await.unwrap();
    }
    async fn add_tracked(lock: &TrackedLock) {
        lock.0.update(async |state| field!(state) += 1).await.unwrap();
    }
}

struct TrackedLock(TxMutex<TrackedState>);

impl From<State> for TrackedLock {
    fn from(state: State) -> Self {
        Self(TxMutex::new(state.into()))
    }
}

fn task<L: From<State> + 'static>(
    name: &'static str,
    callers: impl AsyncFn(&L) + 'static,
) -> Contender {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap();
    let lock = locked();
    let repeat = move |count| {
        let all = async {
            for _ in 0..count {
                callers(black_box(&lock.0)).await;
            }
        };
        timed(|| runtime.block_on(all))
    };
    Contender::batch(name, repeat).operations(CALLERS)
}

pub fn works() -> Vec<Work> {
    let peer = || task("tokio", add_bare);
    vec![
        Work::new("async section", move || {
            vec![task("", add_in_section), peer()]
        }),
        Work::new("async transaction, guard", move || {
            vec![task("", add_by_guard), peer()]
        }),
        Work::new("async transaction, closure", move || {
            vec![task("", add_by_closure), peer()]
        }),
        Work::new("tracked: async transaction, closure", move || {
            vec![task("", add_tracked), peer()]
        }),
    ]
}
