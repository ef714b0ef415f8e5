#[derive(unwound::Rollback)]
pub struct Stats { pub hits: std::cell::Cell<u32> }

fn main() {}
