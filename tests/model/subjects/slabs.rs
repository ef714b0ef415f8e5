//! `Slab`, with its keys and those that it will give out next.

use std::mem;

use slab::Slab;

use super::subject;
use crate::effects::{held, owed};
use crate::element::{Element, t};
use crate::seen::{Numbers, Seen, in_order};
use crate::touchy::unarmed;

impl<E: Element> Seen for Slab<E> {
    fn seen(&self) -> Numbers {
        let next_keys = unarmed(|| {
            let mut copy = self.clone();
            [0; 4].map(|number| copy.insert(t(number)))
        });
        (in_order(self), in_order(next_keys)).seen()
    }
}

fn take_where<E>(slab: &mut Slab<E>, wanted: impl Fn(&E) -> bool) -> Vec<E> {
    let keys = Vec::from_iter(slab.iter().filter(|(_, e)| wanted(e)).map(|(key, _)| key));
    keys.into_iter().map(|key| slab.remove(key)).collect()
}

subject! {
    for<E> in Slab<E>, inner: 1, |len| (0..len).map(|n| (n.into(), t(n))).collect(),
    |c, op, a, b, i, j|
    [c.insert(t(a))]
    [c.remove(i)]
    [c.try_remove(i)]
    [{ let entry = c.vacant_entry(); let key = entry.key(); entry.insert(t(1)).bump(); key }]
    [c.edit(i).map(|mut e| e.bump())] => [c.get_mut(i).map(E::bump)]
    [c.get_mut(i).map(E::bump)]
    [c[i] = t(b)]
    [c[i].number()]
    [c.iter_mut().rev().skip(i).take(j).for_each(|(_, e)| e.bump())]
    [held(c.claim(i))] => [owed(c.try_remove(i))]
    [held(c.claim_if(|_, e| e.is_in(a * 31 + b)))] => [owed(take_where(c, |e| e.is_in(a * 31 + b)))]
    [held([c.claim_replace(Self::build(a))])] => [owed([mem::replace(c, Self::build(a))])]
    [c.retain(|key, e| key == j || e.is_in(a * 31))]
    [c.clear()]
    [{ c.reserve(j); c.capacity() >= c.len() + j }]
    [c.set(Self::build(a))] => [*c = Self::build(a)]
    [c.to_mut().try_remove(i)] => [c.try_remove(i)]
}
