//! `BinaryHeap`. No two elements are equal, since a rollback poisons when it cannot tell them apart.

use std::collections::BinaryHeap;
use std::mem;

use super::{LIMIT, Op, extract, subject};
use crate::effects::{held, owed, owed_in_any_order};
use crate::element::{Element, t};
use crate::seen::in_any_order;
use crate::touchy::{Touchy, several, unarmed};

pub type Heap<E = Touchy> = BinaryHeap<(E, usize)>;

/// Its second number is above those of a new heap, and of every other operation.
fn unique<E: Element>(op: Op, number: u8) -> (E, usize) {
    let room = 2 * usize::from(LIMIT);
    (t(number), (op.serial + 1) * room + usize::from(number))
}

subject! {
    for<E> in Heap<E>, inner: 1, |len| (0..len).map(|n| (t(n), 0)).collect(), |c, op, a, b, i, j|
    [c.push(unique(op, a))]
    [c.pop()]
    [c.peek_mut().map(|top| top.1)]
    [c.peek_mut().map(|top| unwound::rollback::PeekMut::pop(top).1)] => [c.pop().map(|top| top.1)]
    [c.peek_mut().map(|mut top| { top.0.bump(); top.1 = unique::<u8>(op, 0).1; top.0.number() })]
    [held(c.claim_top())] => [owed(c.pop())]
    [held(c.claim_if(|e| e.0.is_in(a * 31 + b)))]
        => [owed_in_any_order(extract(c, |e| e.0.is_in(a * 31 + b)))]
    [held([c.claim_replace(Self::build(a))])] => [owed([mem::replace(c, Self::build(a))])]
    [c.retain(|e| e.0.is_in(a * 31 + b))]
    [in_any_order(c.drain())]
    [c.clear()]
    [c.extend(several(a, b).map(|n| unique::<E>(op, n)))]
    [c.append(&mut unarmed(|| (0..b).map(|n| unique(op, n)).collect()))]
    [{ c.reserve(j); c.capacity() >= c.len() + j }]
    [c.shrink_to_fit()]
    [c.set(Self::build(a))] => [*c = Self::build(a)]
    [c.to_mut().pop()] => [c.pop()]
}
