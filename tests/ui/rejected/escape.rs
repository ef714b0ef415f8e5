use unwound::{TxMutex, transact_all};

pub fn returned(lock: &TxMutex<u32>) { let _ = lock.update(|tx| tx); }
pub fn element(lock: &TxMutex<Vec<u32>>) { let _ = lock.update(|tx| tx.pop()); }

pub fn stored(lock: &TxMutex<u32>) {
    let mut kept = Vec::new();
    let _ = lock.update(|tx| kept.push(&mut **tx));
}

pub fn after_commit(lock: &TxMutex<u32>) {
    let mut tx = lock.begin().unwrap();
    let mut edit = tx.edit();
    tx.commit().unwrap(); *edit += 1;
}

pub fn around_a_savepoint(lock: &TxMutex<Vec<u32>>) {
    let _ = lock.update(|tx| tx.savepoint(|_| Ok::<_, ()>(tx.push(1))));
}

pub fn exchanged(a: &TxMutex<u32>, b: &TxMutex<u32>) {
    let _ = a.update(|a| b.update(|b| std::mem::swap(a, b)));
}

pub fn several(lock: &TxMutex<u32>) {
    let _ = transact_all((lock,), |(tx,)| Ok::<_, unwound::Error>(tx));
}

pub async fn awaited(lock: &unwound::tokio::TxMutex<u32>) {
    let _ = lock.update(async |tx| tx).await;
}

fn main() {}
