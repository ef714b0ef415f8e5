use unwound::{TxMutex, transact_all};

pub fn no_transactions(lock: &unwound::Mutex<u32>, other: &TxMutex<u32>) {
    let _ = transact_all((lock, other), |_| Ok::<_, unwound::Error>(()));
}

pub async fn unwatched(lock: &unwound::tokio::Mutex<u32>) {
    let _ = lock.lock().await;
}

fn main() {}
