use unwound::Rollback;

#[derive(Clone)]
pub struct Url(pub String);

#[derive(Clone, Copy)]
pub struct Id(pub u64);

#[derive(Rollback)]
pub struct Page { pub id: Id, pub url: Url }

#[derive(Rollback)]
#[rollback(fields)]
pub enum Fetch { Waiting(Id, Url), Done }

fn main() {}
