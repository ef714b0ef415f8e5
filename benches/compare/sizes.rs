//! The size of each lock around a `u64`, beside that of the lock under it.

fn row<Ours, Under>(name: &str) {
    println!(
        "| `{name}` | {} | {} |",
        size_of::<Ours>(),
        size_of::<Under>()
    );
}

pub fn print() {
    println!("\n| Around a `u64` | Bytes | The lock under it |\n|---|--:|--:|");
    row::<unwound::Mutex<u64>, parking_lot::Mutex<u64>>("Mutex");
    row::<unwound::RwLock<u64>, parking_lot::RwLock<u64>>("RwLock");
    row::<unwound::TxMutex<u64>, parking_lot::Mutex<u64>>("TxMutex");
    row::<unwound::TxRwLock<u64>, parking_lot::RwLock<u64>>("TxRwLock");
    row::<unwound::TxCell<u64>, u64>("TxCell");
    #[cfg(feature = "tokio")]
    {
        use {tokio::sync as under, unwound::tokio as ours};
        row::<ours::Mutex<u64>, under::Mutex<u64>>("tokio::Mutex");
        row::<ours::RwLock<u64>, under::RwLock<u64>>("tokio::RwLock");
        row::<ours::TxMutex<u64>, under::Mutex<u64>>("tokio::TxMutex");
        row::<ours::TxRwLock<u64>, under::RwLock<u64>>("tokio::TxRwLock");
    }
}
