//! Each collection's write methods, as a table that runs on an `Edit` and on the plain collection.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque, btree_map, hash_map};
use std::hash::{BuildHasherDefault, DefaultHasher};
use std::mem;
use std::ops::Bound;

use unwound::rollback::Entry;
use unwound::{Edit, Rollback};

use crate::seen::{Numbers, Seen, in_any_order, in_order};
use crate::touchy::{Touchy, several, t};

/// Not random, so that a failure can be run again.
type Fixed = BuildHasherDefault<DefaultHasher>;

pub type List = Vec<Touchy>;
pub type Deque = VecDeque<Touchy>;
pub type Table = HashMap<Touchy, Touchy, Fixed>;
pub type Tree = BTreeMap<Touchy, Touchy>;
pub type Bag = HashSet<Touchy, Fixed>;
pub type Sorted = BTreeSet<Touchy>;

/// Arguments stay below this, so that they are often in range and sometimes not.
pub const LIMIT: u8 = 8;

#[derive(Clone, Copy, Debug)]
pub struct Op {
    /// The row of the table.
    pub row: usize,
    /// The row of an element's table, for an operation that reaches into one.
    pub inner: usize,
    pub a: u8,
    pub b: u8,
}

impl Op {
    pub fn inner(self) -> Self {
        let (row, inner) = (self.inner, self.inner / 7);
        Self {
            row,
            inner,
            a: self.b,
            b: self.a,
        }
    }
}

pub trait Subject: Rollback + Clone + Seen {
    /// The source text of each operation.
    const ROWS: &[&str];
    /// How many values of [`Op::inner`] are worth trying.
    const INNER_ROWS: usize;

    fn build(len: u8) -> Self;
    fn logged(tx: &mut Edit<'_, Self>, op: Op) -> Numbers;
    fn plain(&mut self, op: Op) -> Numbers;
}

/// A row is one expression for both sides, or `[on the Edit] => [on the collection]`.
macro_rules! subject {
    (
        $type:ty, inner: $inner:expr, |$len:ident| $build:expr,
        |$c:ident, $op:ident, $a:ident, $b:ident, $i:ident, $j:ident|
        $([$logged:expr] $(=> [$plain:expr])?)*
    ) => {
        impl Subject for $type {
            const ROWS: &[&str] = &[$(stringify!($logged)),*];
            const INNER_ROWS: usize = $inner;

            fn build($len: u8) -> Self {
                crate::touchy::unarmed(|| $build)
            }

            fn logged($c: &mut Edit<'_, Self>, $op: Op) -> Numbers {
                subject!(@run $op, $a, $b, $i, $j, $($logged,)*)
            }

            fn plain(&mut self, $op: Op) -> Numbers {
                let $c = self;
                subject!(@run $op, $a, $b, $i, $j, $(subject!(@first $($plain,)? $logged,),)*)
            }
        }
    };
    (@first $first:expr, $($rest:tt)*) => { $first };
    (@run $op:ident, $a:ident, $b:ident, $i:ident, $j:ident, $($row:expr,)*) => {{
        let ($a, $b) = ($op.a, $op.b);
        #[allow(unused_variables, reason = "only sequences have indexes")]
        let ($i, $j) = (usize::from($a), usize::from($b));
        let mut rows = 0..;
        $(if rows.next() == Some($op.row % Self::ROWS.len()) {
            return Seen::seen(&$row);
        })*
        unreachable!()
    }};
}
pub(crate) use subject;

macro_rules! sequence {
    ($type:ty, |$c:ident, $a:ident, $i:ident| $($more:tt)*) => {
        subject! {
            $type, inner: 1, |len| (0..len).map(t).collect(), |$c, op, $a, b, $i, j|
            [$c.insert($i, t(b))]
            [$c.remove($i)]
            [$c.claim($i).map(drop)] => [($i < $c.len()).then(|| drop($c.remove($i)))]
            [{ $c.reserve(j); $c.capacity() >= $c.len() + j }]
            [in_order(&*$c)]
            [$c.swap($i, j)]
            [$c.replace($i, t(b))] => [mem::replace(&mut $c[$i], t(b))]
            [$c.get_mut($i).map(Touchy::bump)]
            [$c[$i] = t(b)]
            [$c.edit($i).map(|mut e| e.bump())] => [$c.get_mut($i).map(Touchy::bump)]
            [$c.edit($i).map(Edit::into_ref)] => [$c.get($i)]
            [$c.iter_mut().skip($i).take(j).for_each(Touchy::bump)]
            [$c.iter_mut().rev().skip($i).take(j).for_each(Touchy::bump)]
            [$c.iter_mut().len()]
            [in_order($c.drain($i..j))]
            [in_order($c.drain(..=$i).rev().take(j))]
            [in_order($c.drain((Bound::Excluded($i), Bound::Unbounded)))]
            [$c.truncate($i)]
            [$c.clear()]
            [$c.retain(|e| e.is_in($a * 31 + b))]
            [$c.resize($i, t(b))]
            [$c.extend(several($a, b).map(t))]
            [$c.set(Self::build($a))] => [*$c = Self::build($a)]
            [$c.to_mut().rotate_left($i)] => [$c.rotate_left($i)]
            $($more)*
        }
    };
}

sequence! {
    List, |c, a, i|
    [c.push(t(a))]
    [c.pop()]
    [c.swap_remove(i)]
    [c.extend_from_slice(&[t(a), t(1)])]
    [c.first_mut().map(Touchy::bump)]
    [c.last_mut().map(Touchy::bump)]
    [in_order(&c[i..])]
}

sequence! {
    Deque, |c, a, i|
    [c.push_back(t(a))]
    [c.push_front(t(a))]
    [c.pop_back()]
    [c.pop_front()]
    [c.swap_remove_back(i)]
    [c.swap_remove_front(i)]
    [c.front_mut().map(Touchy::bump)]
    [c.back_mut().map(Touchy::bump)]
}

/// The methods of an entry, whichever enum holds it.
macro_rules! on_entry {
    ($($entry:ident)::+, $found:expr, $b:ident) => {
        match ($found, $b % 4) {
            ($($entry)::+::Occupied(mut entry), 0) => (entry.insert(t($b)).seen(), entry.get()).seen(),
            ($($entry)::+::Occupied(entry), 1) => entry.remove().seen(),
            ($($entry)::+::Occupied(entry), 2) => entry.remove_entry().seen(),
            ($($entry)::+::Occupied(entry), _) => entry.into_mut().bump().seen(),
            ($($entry)::+::Vacant(entry), 0) => entry.into_key().seen(),
            ($($entry)::+::Vacant(entry), _) => entry.insert(t($b)).bump().seen(),
        }
    };
}

macro_rules! map {
    ($type:ty, $module:ident, |$c:ident, $a:ident, $b:ident| $($more:tt)*) => {
        subject! {
            $type, inner: 1, |len| (0..len).map(|n| (t(n), t(n + 10))).collect(),
            |$c, op, $a, $b, i, j|
            [$c.insert(t($a), t($b))]
            [$c.remove(&t($a))]
            [$c.remove_entry(&t($a))]
            [$c.claim(&t($a)).map(drop)] => [$c.remove(&t($a)).map(drop)]
            [$c.get_mut(&t($a)).map(Touchy::bump)]
            [$c.edit(&t($a)).map(|mut e| e.bump())] => [$c.get_mut(&t($a)).map(Touchy::bump)]
            [$c.entry(t($a)).key()]
            [$c.entry(t($a)).or_insert(t($b)).bump()]
            [$c.entry(t($a)).or_insert_with_key(Touchy::clone).bump()]
            [$c.entry(t($a)).and_modify(Touchy::bump).or_default().seen()]
            [$c.entry(t($a)).edit_or_default().bump()] => [$c.entry(t($a)).or_default().bump()]
            [on_entry!(Entry, $c.entry(t($a)), $b)] => [on_entry!($module::Entry, $c.entry(t($a)), $b)]
            [$c.iter_mut().filter(|(k, _)| k.is_in($a)).for_each(|(_, v)| v.bump())]
            [$c.values_mut().for_each(Touchy::bump)]
            [$c.retain(|k, _| k.is_in($a * 31 + $b))]
            [in_any_order($c.drain())] => [in_any_order(mem::take($c))]
            [$c.clear()]
            [$c.extend(several($a, $b).map(|n| (t(n), t($b))))]
            [$c.set(Self::build($a))] => [*$c = Self::build($a)]
            [$c.to_mut().insert(t($a), t($b))] => [$c.insert(t($a), t($b))]
            $($more)*
        }
    };
}

map! {
    Table, hash_map, |c, a, b|
    [{ c.reserve(20); c.capacity() >= c.len() + 20 }]
}

map! {
    Tree, btree_map, |c, a, b|
    [c.pop_first()]
    [c.pop_last()]
    [c.range_mut(t(a)..).rev().take(b.into()).for_each(|(_, v)| v.bump())]
}

macro_rules! set {
    ($type:ty, |$c:ident| $($more:tt)*) => {
        subject! {
            $type, inner: 1, |len| (0..len).map(t).collect(), |$c, op, a, b, i, j|
            [$c.insert(t(a))]
            [$c.remove(&t(a))]
            [$c.take(&t(a))]
            [$c.retain(|e| e.is_in(a * 31 + b))]
            [in_any_order($c.drain())] => [in_any_order(mem::take($c))]
            [$c.clear()]
            [$c.extend(several(a, b).map(t))]
            [$c.set(Self::build(a))] => [*$c = Self::build(a)]
            [$c.to_mut().insert(t(a))] => [$c.insert(t(a))]
            $($more)*
        }
    };
}

set! {
    Bag, |c|
    [{ c.reserve(20); c.capacity() >= c.len() + 20 }]
}

set! {
    Sorted, |c|
    [c.pop_first()]
    [c.pop_last()]
}
