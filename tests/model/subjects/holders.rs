//! Plain values whose parts can be edited: `Option`, `Box`, arrays, boxed slices and tuples.

use std::mem;

use unwound::Rollback;

use super::{List, Subject, subject};
use crate::effects::{held, owed};
use crate::element::{Element, t};
use crate::seen::{Numbers, Seen, in_order};

#[derive(Clone, Rollback)]
pub struct Holders<E: Element> {
    spare: Option<List<E>>,
    slot: Option<E>,
    boxed: Box<List<E>>,
    grid: [List<E>; 3],
    slice: Box<[E]>,
    pair: (E, List<E>),
}

impl<E: Element> Seen for Holders<E> {
    fn seen(&self) -> Numbers {
        let single = ((&self.spare, &self.slot), (&*self.boxed, &self.pair));
        (single, (in_order(&self.grid), in_order(&self.slice))).seen()
    }
}

fn slice<E: Element>(len: u8) -> Box<[E]> {
    List::build(len).into()
}

subject! {
    for<E> in Holders<E>, inner: 4,
    |len| Self {
        spare: (len > 0).then(|| List::build(2)),
        slot: Some(t(len)),
        boxed: Box::new(List::build(2)),
        grid: [1, 2, 0].map(List::build),
        slice: slice(len),
        pair: (t(len), List::build(2)),
    },
    |c, op, a, b, i, j|
    [c.fields().spare.edit().map(|mut list| List::logged(&mut list, op.inner()))]
        => [c.spare.as_mut().map(|list| list.plain(op.inner()))]
    [held(c.fields().spare.claim())] => [owed(c.spare.take())]
    [c.fields().spare.set(Some(List::build(a)))] => [c.spare = Some(List::build(a))]
    [c.fields().spare.as_mut().map(|list| list.reverse())] => [c.spare.as_mut().map(|list| list.reverse())]

    [c.fields().slot.edit().map(|mut e| e.bump())] => [c.slot.as_mut().map(E::bump)]
    [held(c.fields().slot.claim())] => [owed(c.slot.take())]
    [held([c.fields().slot.claim_replace(Some(t(a)))])] => [owed([c.slot.replace(t(a))])]
    [c.fields().slot.take()] => [c.slot.take()]

    [List::logged(&mut c.fields().boxed.edit(), op.inner())] => [c.boxed.plain(op.inner())]
    [c.fields().boxed.set(Box::new(List::build(a)))] => [*c.boxed = List::build(a)]
    [c.fields().boxed.insert(i, t(b))] => [c.boxed.insert(i, t(b))]

    [c.fields().grid.edit(i % 4).map(|mut list| List::logged(&mut list, op.inner()))]
        => [c.grid.get_mut(i % 4).map(|list| list.plain(op.inner()))]
    [c.fields().grid.swap(i % 4, j % 4)] => [c.grid.swap(i % 4, j % 4)]
    [c.fields().grid.set([a, b, 1].map(List::build))] => [c.grid = [a, b, 1].map(List::build)]

    [c.fields().slice.edit(i).map(|mut e| e.bump())] => [c.slice.get_mut(i).map(E::bump)]
    [c.fields().slice[i].bump()] => [c.slice[i].bump()]
    [c.fields().slice.set(slice(a))] => [c.slice = slice(a)]

    [c.fields().pair.fields().0.bump()] => [c.pair.0.bump()]
    [List::logged(&mut c.fields().pair.fields().1, op.inner())] => [c.pair.1.plain(op.inner())]
    [c.fields().pair.1.reverse()] => [c.pair.1.reverse()]
    [held([c.fields().pair.claim_replace((t(a), List::build(b)))])]
        => [owed([mem::replace(&mut c.pair, (t(a), List::build(b)))])]

    [held([c.claim_replace(Self::build(a))])] => [owed([mem::replace(c, Self::build(a))])]
    [c.to_mut().grid.reverse()] => [c.grid.reverse()]
}
