//! `IndexMap` and `IndexSet`, with their order.

use std::mem;

use indexmap::{IndexMap, IndexSet};
use unwound::Edit;

use super::{Fixed, extract, subject};
use crate::effects::{held, owed};
use crate::element::t;
use crate::seen::{Numbers, Seen, in_order};
use crate::touchy::{Touchy, several, unarmed};

pub type Map<E = Touchy> = IndexMap<E, E, Fixed>;
pub type Set<E = Touchy> = IndexSet<E, Fixed>;

impl<E: Seen + Eq + std::hash::Hash> Seen for Map<E> {
    fn seen(&self) -> Numbers {
        let found = unarmed(|| in_order(self.keys().map(|key| self.get_index_of(key))));
        (in_order(self), found).seen()
    }
}

impl<E: Seen + Eq + std::hash::Hash> Seen for Set<E> {
    fn seen(&self) -> Numbers {
        let found = unarmed(|| in_order(self.iter().map(|key| self.get_index_of(key))));
        (in_order(self), found).seen()
    }
}

macro_rules! indexed {
    ($type:ty, |$n:ident| $item:expr, |$c:ident, $a:ident, $b:ident, $i:ident| $($more:tt)*) => {
        subject! {
            for<E> in $type, inner: 1, |len| (0..len).map(|$n| $item).collect(),
            |$c, op, $a, $b, $i, j|
            [$c.swap_remove(&E::new($a))]
            [$c.swap_remove_index($i)]
            [$c.shift_remove(&E::new($a))]
            [$c.shift_remove_index($i)]
            [$c.pop()]
            [$c.swap_indices($i, j)]
            [$c.move_index($i, j)]
            [held($c.claim_index($i))] => [owed($c.shift_remove_index($i))]
            [held([$c.claim_replace(Self::build($a))])] => [owed([mem::replace($c, Self::build($a))])]
            [in_order($c.drain($i..j))]
            [in_order($c.drain(..=$i).rev().take(j))]
            [$c.truncate($i)]
            [$c.clear()]
            [$c.extend(several($a, $b).map(|$n| $item))]
            [{ let mut other = Self::build($b); $c.append(&mut other); other.len() }]
            [{ $c.reserve(20); $c.capacity() >= $c.len() + 20 }]
            [$c.shrink_to_fit()]
            [$c.set(Self::build($a))] => [*$c = Self::build($a)]
            [$c.to_mut().reverse()] => [$c.reverse()]
            $($more)*
        }
    };
}

indexed! {
    Map<E>, |n| (E::new(n), E::new(n + 10)), |c, a, b, i|
    [c.insert(t(a), t(b))]
    [c.insert_full(t(a), t(b))]
    [c.edit(&E::new(a)).map(|mut e| e.bump())] => [c.get_mut(&E::new(a)).map(E::bump)]
    [c.edit_index(i).map(|mut e| e.bump())] => [c.get_index_mut(i).map(|(_, v)| v.bump())]
    [c.get_mut(&E::new(a)).map(E::bump)]
    [c.get_index_mut(i).map(|(k, v)| (k, v.bump()))]
    [c.iter_mut().rev().filter(|(k, _)| k.is_in(a)).for_each(|(_, v)| v.bump())]
    [c.values_mut().skip(i).for_each(E::bump)]
    [c.entry(t(a)).index()]
    [c.entry(t(a)).or_insert(t(b)).bump()]
    [c.entry(t(a)).and_modify(E::bump).or_default().seen()]
    [c.entry(t(a)).edit_or_default().bump()] => [c.entry(t(a)).or_default().bump()]
    [Edit::into_ref(c.entry(t(a)).edit_or_insert_with(|| t(b)))] => [&*c.entry(t(a)).or_insert(t(b))]
    [held(c.claim(&E::new(a)))] => [owed(c.shift_remove_entry(&E::new(a)))]
    [held(c.claim_if(|k, _| k.is_in(a * 31 + b)))] => [owed(extract(c, |(k, _)| k.is_in(a * 31 + b)))]
    [c.retain(|k, _| k.is_in(a * 31 + b))]
}

indexed! {
    Set<E>, |n| E::new(n), |c, a, b, i|
    [c.insert(t(a))]
    [c.insert_full(t(a))]
    [held(c.claim(&E::new(a)))] => [owed(c.shift_take(&E::new(a)))]
    [held(c.claim_if(|e| e.is_in(a * 31 + b)))] => [owed(extract(c, |e| e.is_in(a * 31 + b)))]
    [c.retain(|e| e.is_in(a * 31 + b))]
}
