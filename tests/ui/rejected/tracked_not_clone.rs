use unwound::{Rollback, tracked::Tracked};

pub struct Socket(u8);

#[derive(Rollback)]
#[rollback(tracked)]
pub struct Pool { idle: Tracked<Vec<Socket>> }

fn main() {}
