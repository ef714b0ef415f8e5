#[derive(unwound::Rollback)]
pub struct Stats { #[rollback(shared)] pub hits: std::cell::Cell<u32> }

fn main() {}
