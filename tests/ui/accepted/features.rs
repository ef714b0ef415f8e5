use unwound::{Rollback, tokio::TxMutex};

#[derive(Rollback)]
struct State;

fn main() {
    TxMutex::new(State);
}
