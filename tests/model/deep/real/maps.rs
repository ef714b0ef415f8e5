//! Each call on a `HashMap`, a `BTreeMap` and an `IndexMap`.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasherDefault, DefaultHasher};
use std::mem;

use unwound::Edit;
use unwound::rollback::Entry;

use super::{Part, Run, doomed, panics, reject, then_panic, whole_or};
use crate::deep::program::{GROWTH, MapOp, New, Op, Plain, Step, has_bit};
use crate::deep::tree::{Kind, Node, Shape};

/// It has the same order in every run, so that a failure can be repeated.
pub type Table<T> = HashMap<u8, T, BuildHasherDefault<DefaultHasher>>;
type Tree<T> = BTreeMap<u8, T>;

#[cfg(feature = "indexmap")]
pub type Indexed<T> = indexmap::IndexMap<u8, T, BuildHasherDefault<DefaultHasher>>;

/// Takes the arms of the calls that differ.
macro_rules! map {
    ($type:ident $(by $cursor:ident $next:ident)?, |$tx:ident, $run:ident| $($own:tt)*) => {
        impl<T: Part> Part for $type<T> {
            fn shape() -> Shape {
                Shape { kind: Kind::Map, parts: vec![T::shape()] }
            }

            fn build(node: &Node) -> Self {
                (node.keys.iter().copied().zip(node.children.iter().map(T::build))).collect()
            }

            fn seen(&self) -> Node {
                let (keys, values) = in_order(self.iter().map(|(key, value)| (*key, value.seen())));
                Node::new(Kind::Map, keys, values)
            }

            fn enter(tx: &mut Edit<'_, Self>, run: &mut Run<'_>, key: u8, or_new: Option<New>, steps: &[Step]) {
                $(if or_new.is_none() && run.takes_other_way() {
                    let mut cursor = tx.$cursor();
                    while let Some(mut entry) = cursor.$next() {
                        if *entry.key() == key {
                            run.descend(entry.edit(), steps);
                        }
                    }
                    return;
                })?
                let value = match or_new {
                    Some(new) => Some(tx.entry(key).edit_or_insert_with(|| run.make(new))),
                    None => tx.edit(&key),
                };
                if let Some(value) = value {
                    run.descend(value, steps);
                }
            }

            fn enter_for_good(tx: Edit<'_, Self>, run: &mut Run<'_>, key: u8, steps: &[Step]) {
                if let Some(value) = tx.into_edit(&key) {
                    run.descend(value, steps);
                }
            }

            fn op($tx: &mut Edit<'_, Self>, $run: &mut Run<'_>, op: &Op) {
                use MapOp::*;
                let len = $tx.len();
                whole_or!($tx, $run, op, Op::Map(op) => match op {
                    Insert(key, new) => _ = $tx.insert(*key, $run.make(*new)),
                    $($own)*
                    ClaimPair(key) => $run.hold_pairs($tx.claim_if(|other, _| other == key)),
                    Clear => $tx.clear(),
                    Retain(mask) => $tx.retain(|key, _| has_bit(*mask, (*key).into())),
                    Extend(first, new) => {
                        $tx.extend((*first..first + GROWTH).map(|key| (key, $run.make::<T>(*new))));
                    }
                    $(GetMut(key, plain) if $run.takes_other_way() => {
                        let mut cursor = $tx.$cursor();
                        while let Some(mut entry) = cursor.$next() {
                            if entry.key() == key {
                                $run.plain(entry.get_mut(), plain);
                            }
                        }
                    })?
                    GetMut(key, plain) => {
                        if let Some(value) = $tx.get_mut(key) {
                            $run.plain(value, plain);
                        }
                    }
                    OrInsert(key, new, plain) => {
                        let value = $tx.entry(*key).or_insert_with(|| $run.make(*new));
                        $run.plain(value, plain);
                    }
                    IterMut(plain) => {
                        let (_, values) = in_order($tx.iter_mut().map(|(key, value)| (*key, value)));
                        values.into_iter().for_each(|value| $run.plain(value, plain));
                    }
                    RetainPanics(count) => {
                        let mut keep = reject(*count);
                        assert_eq!(panics(|| $tx.retain(|_, _| keep())), usize::from(*count) < len);
                    }
                    ExtendPanics(first, new) => {
                        let pairs = (*first..first + GROWTH).map(|key| (key, doomed::<T>(*new)));
                        assert!(panics(|| $tx.extend(then_panic(pairs))));
                    }
                })
            }

            fn plain(&mut self, run: &mut Run<'_>, plain: &Plain) {
                let (mut keys, mut values) = in_order(mem::take(self).into_iter());
                if let Some(removed) = run.rearrange(&mut values, plain) {
                    keys.remove(removed);
                }
                self.extend(keys.into_iter().zip(values));
            }
        }
    };
}

macro_rules! std_map {
    ($type:ident, $next:ident) => {
        map! {
            $type by cursor $next, |tx, run|
            Remove(key) => _ = tx.remove(key),
            RemoveByEntry(key) => {
                if let Entry::Occupied(entry) = tx.entry(*key) {
                    entry.remove();
                }
            }
            Claim(key) => run.hold(tx.claim(key)),
            Drain => drop(tx.drain()),
        }
    };
}

std_map!(Table, next);
std_map!(Tree, next_back);

// The oracle knows no order here. The elements move so that their logs have to follow them.
#[cfg(feature = "indexmap")]
map! {
    Indexed, |tx, run|
    Remove(key) => _ = tx.swap_remove(key),
    RemoveByEntry(key) => {
        if let Some(index) = tx.get_index_of(key) {
            tx.move_index(index, tx.len() / 2);
            tx.shift_remove(key);
        }
    }
    Claim(key) => run.hold_pairs(tx.claim(key)),
    Drain => drop(tx.drain(..)),
}

fn in_order<V>(pairs: impl Iterator<Item = (u8, V)>) -> (Vec<u8>, Vec<V>) {
    Tree::from_iter(pairs).into_iter().unzip()
}
