//! `HashMap` and `BTreeMap`.

use std::collections::{btree_map, hash_map};
use std::mem;

use unwound::Edit;
use unwound::rollback::Entry;

use super::{Table, Tree, extract, subject};
use crate::effects::{held, owed, owed_in_any_order};
use crate::element::t;
use crate::seen::{Seen, in_any_order};
use crate::touchy::several;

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
            for<E> in $type, inner: 1, |len| (0..len).map(|n| (t(n), t(n + 10))).collect(),
            |$c, op, $a, $b, i, j|
            [$c.insert(t($a), t($b))]
            [$c.remove(&E::new($a))]
            [$c.remove_entry(&E::new($a))]
            [$c.claim(&E::new($a)).map(drop)] => [$c.remove(&E::new($a)).map(drop)]
            [$c.get_mut(&E::new($a)).map(E::bump)]
            [$c.edit(&E::new($a)).map(|mut e| e.bump())] => [$c.get_mut(&E::new($a)).map(E::bump)]
            [$c.entry(t($a)).key()]
            [$c.entry(t($a)).or_insert(t($b)).bump()]
            [$c.entry(t($a)).or_insert_with_key(E::clone).bump()]
            [$c.entry(t($a)).and_modify(E::bump).or_default().seen()]
            [$c.entry(t($a)).edit_or_default().bump()] => [$c.entry(t($a)).or_default().bump()]
            [on_entry!(Entry, $c.entry(t($a)), $b)] => [on_entry!($module::Entry, $c.entry(t($a)), $b)]
            [$c.iter_mut().filter(|(k, _)| k.is_in($a)).for_each(|(_, v)| v.bump())]
            [$c.values_mut().for_each(E::bump)]
            [$c.retain(|k, _| k.is_in($a * 31 + $b))]
            [in_any_order($c.drain())] => [in_any_order(mem::take($c))]
            [$c.clear()]
            [$c.extend(several($a, $b).map(|n| (t(n), t($b))))]
            [$c.set(Self::build($a))] => [*$c = Self::build($a)]
            [$c.to_mut().insert(t($a), t($b))] => [$c.insert(t($a), t($b))]
            [held($c.claim(&E::new($a)))] => [owed($c.remove(&E::new($a)))]
            [held($c.claim_if(|k, _| k.is_in($a * 31 + $b)))]
                => [owed_in_any_order(extract($c, |(k, _)| k.is_in($a * 31 + $b)))]
            [held([$c.claim_replace(Self::build($a))])] => [owed([mem::replace($c, Self::build($a))])]
            [held(match $c.entry(t($a)) { Entry::Occupied(e) => Some(e.claim()), _ => None })]
                => [owed($c.remove(&E::new($a)))]
            [Edit::into_ref($c.entry(t($a)).edit_or_insert_with(|| t($b)))]
                => [&*$c.entry(t($a)).or_insert(t($b))]
            $($more)*
        }
    };
}

map! {
    Table<E>, hash_map, |c, a, b|
    [{ c.reserve(20); c.capacity() >= c.len() + 20 }]
    [c.shrink_to_fit()]
}

map! {
    Tree<E>, btree_map, |c, a, b|
    [c.pop_first()]
    [c.pop_last()]
    [c.first_entry().map(|mut first| first.get_mut().bump())]
    [c.last_entry().map(|last| last.remove().number())]
    [c.split_off(&E::new(a)).len()]
    [held(c.claim_first())] => [owed(c.pop_first())]
    [held(c.claim_last())] => [owed(c.pop_last())]
    [{ let mut other = Self::build(b); c.append(&mut other); other.len() }]
    [c.to_mut().split_off(&E::new(a)).len()] => [c.split_off(&E::new(a)).len()]
    [c.range_mut(E::new(a)..).rev().take(b.into()).for_each(|(_, v)| v.bump())]
}
