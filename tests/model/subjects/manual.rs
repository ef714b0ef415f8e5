//! A `#[rollback(manual)]` field.

use std::collections::LinkedList;

use unwound::Rollback;

use super::subject;
use crate::effects::{held, owed};
use crate::element::{Element, t};
use crate::seen::{Numbers, Seen};
use crate::touchy::{Touchy, several};

type Chain = LinkedList<Touchy>;

#[derive(Clone, Rollback)]
pub struct Foreign(#[rollback(manual)] Chain);

impl Seen for Foreign {
    fn seen(&self) -> Numbers {
        self.0.seen()
    }
}

fn chain(len: u8) -> Chain {
    (0..len).map(t).collect()
}

/// Returns the length before.
fn grow(chain: &mut Chain, start: u8, count: u8) -> usize {
    let len = chain.len();
    chain.extend(several(start, count).map(Touchy::new));
    len
}

subject! {
    in Foreign, inner: 1, |len| Self(chain(len)), |c, op, a, b, i, j|
    [c.fields().0.apply(Chain::pop_back, Chain::extend)] => [c.0.pop_back()]
    [c.fields().0.apply(|all| all.push_front(t(a)), |all, ()| drop(all.pop_front()))]
        => [c.0.push_front(t(a))]
    [c.fields().0.apply(|all| grow(all, a, b), |all, len| drop(all.split_off(len)))]
        => [grow(&mut c.0, a, b)]
    [c.fields().0.set(chain(a))] => [c.0 = chain(a)]
    [c.fields().0.to_mut().pop_front()] => [c.0.pop_front()]
    [held([c.fields().0.claim_replace(chain(a))])] => [owed([std::mem::replace(&mut c.0, chain(a))])]
    [c.set(Self::build(a))] => [*c = Self::build(a)]
}
