use unwound::{Rollback, TxMutex};

#[derive(Rollback)]
pub struct Connection { pub sent: u32, #[rollback(poison)] pub helper: std::process::Child }

pub fn count(lock: &TxMutex<Connection>) { let _ = lock.update(|tx| *tx.fields().sent += 1); }

fn main() {}
