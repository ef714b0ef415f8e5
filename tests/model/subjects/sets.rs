//! `HashSet` and `BTreeSet`.

use std::mem;

use super::{Bag, Sorted, extract, subject};
use crate::effects::{held, owed, owed_in_any_order};
use crate::element::t;
use crate::seen::in_any_order;
use crate::touchy::several;

macro_rules! set {
    ($type:ty, |$c:ident| $($more:tt)*) => {
        subject! {
            for<E> in $type, inner: 1, |len| (0..len).map(E::new).collect(), |$c, op, a, b, i, j|
            [$c.insert(t(a))]
            [$c.remove(&E::new(a))]
            [$c.take(&E::new(a))]
            [$c.retain(|e| e.is_in(a * 31 + b))]
            [in_any_order($c.drain())] => [in_any_order(mem::take($c))]
            [$c.clear()]
            [$c.extend(several(a, b).map(E::new))]
            [$c.set(Self::build(a))] => [*$c = Self::build(a)]
            [$c.to_mut().insert(t(a))] => [$c.insert(t(a))]
            [held($c.claim(&E::new(a)))] => [owed($c.take(&E::new(a)))]
            [held($c.claim_if(|e| e.is_in(a * 31 + b)))]
                => [owed_in_any_order(extract($c, |e| e.is_in(a * 31 + b)))]
            [held([$c.claim_replace(Self::build(a))])] => [owed([mem::replace($c, Self::build(a))])]
            $($more)*
        }
    };
}

set! {
    Bag<E>, |c|
    [{ c.reserve(20); c.capacity() >= c.len() + 20 }]
    [c.shrink_to_fit()]
}

set! {
    Sorted<E>, |c|
    [c.pop_first()]
    [c.pop_last()]
    [c.split_off(&E::new(2)).len()]
    [held(c.claim_first())] => [owed(c.pop_first())]
    [held(c.claim_last())] => [owed(c.pop_last())]
    [{ let mut other = Self::build(5); c.append(&mut other); other.len() }]
}
