//! The async locks around one integer, uncontended, in a task on tokio's runtime.

use std::hint::black_box;

use unwound::tokio::{Mutex, TxMutex};

use crate::harness::{Contender, Suite, timed};

fn task<L: Default + 'static>(name: &'static str, work: impl AsyncFn(&L) + 'static) -> Contender {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap();
    let lock = L::default();
    Contender::batch(name, move |count| {
        let all = async {
            for _ in 0..count {
                work(black_box(&lock)).await;
            }
        };
        timed(|| runtime.block_on(all))
    })
}

pub fn run(suite: &mut Suite<'_>) {
    let peer = || {
        let add = async |lock: &tokio::sync::Mutex<u64>| *lock.lock().await += 1;
        task("tokio", add).target(1.15)
    };
    suite.compare("async section", || {
        let add = async |lock: &Mutex<u64>| {
            let mut section = lock.begin().await.unwrap();
            *section += 1;
            section.finish();
        };
        vec![task("", add), peer()]
    });
    suite.compare("async transaction, guard", || {
        let add = async |lock: &TxMutex<u64>| {
            let mut tx = lock.begin().await.unwrap();
            *tx.edit() += 1;
            tx.commit().unwrap();
        };
        vec![task("", add), peer()]
    });
    suite.compare("async transaction, closure", || {
        let add = async |lock: &TxMutex<u64>| lock.update(async |tx| **tx += 1).await.unwrap();
        vec![task("", add), peer()]
    });
}
