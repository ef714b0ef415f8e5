use unwound::{TxMutex, transact_all};

pub fn no_transactions(lock: &TxMutex<u32>, other: &TxMutex<u32>) {
    let _ = transact_all((lock, other), |_| Ok::<_, unwound::Error>(()));
}

pub async fn unwatched(lock: &unwound::tokio::Mutex<u32>) {
    let _ = lock.begin().await;
}

fn main() {}
