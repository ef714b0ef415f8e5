use unwound::Rollback;

pub struct Socket(u8);

#[derive(Rollback)]
pub struct Pool { idle: Vec<Socket> }

fn main() {}
