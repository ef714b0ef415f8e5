use std::collections::HashMap;
use unwound::Edit;

pub struct Socket(pub u8);

pub fn element(tx: &mut Edit<'_, Vec<Socket>>) { tx.get_mut(0); }
pub fn whole(tx: &mut Edit<'_, Vec<Socket>>) { tx.to_mut(); }
pub fn entry(tx: &mut Edit<'_, HashMap<u8, Socket>>) { tx.entry(0).or_insert(Socket(0)); }
pub fn plain(tx: &mut Edit<'_, Option<Socket>>) { tx.take(); }

fn main() {}
