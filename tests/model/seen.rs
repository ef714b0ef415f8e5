//! Values as plain numbers, so that a lent `&V` compares with std's owned `V` and runs no user code.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};

use crate::element::{Above, Element};
use crate::touchy::Touchy;

pub type Numbers = Vec<usize>;

pub trait Seen {
    fn seen(&self) -> Numbers;
}

pub fn in_order(items: impl IntoIterator<Item: Seen>) -> Numbers {
    let end = [usize::MAX];
    (items.into_iter().flat_map(|item| item.seen()).chain(end)).collect()
}

pub fn in_any_order(items: impl IntoIterator<Item: Seen>) -> Numbers {
    let mut items: Vec<_> = items.into_iter().map(|item| item.seen()).collect();
    items.sort();
    in_order(items)
}

macro_rules! seen {
    ($([$($generics:tt)*] $type:ty: |$value:pat_param| $numbers:expr,)*) => {$(
        impl<$($generics)*> Seen for $type {
            fn seen(&self) -> Numbers {
                let $value = self;
                $numbers
            }
        }
    )*};
}

seen! {
    [] (): |()| Vec::new(),
    [] bool: |flag| vec![usize::from(*flag)],
    [] usize: |number| vec![*number],
    [] u8: |number| vec![usize::from(*number)],
    [] char: |character| vec![*character as usize],
    [] String: |text| in_order(text.bytes()),
    [const N: usize] Above<N>: |element| element.number().seen(),
    [] Touchy: |element| vec![element.0.into()],
    [T: Seen] &T: |value| T::seen(value),
    [T: Seen] Option<T>: |value| in_order(value),
    [A: Seen, B: Seen] (A, B): |(a, b)| [a.seen(), b.seen()].concat(),
    [T: Seen] Vec<T>: |items| in_order(items),
    [T: Seen] VecDeque<T>: |items| in_order(items),
    [T: Seen] LinkedList<T>: |items| in_order(items),
    [T: Seen] BinaryHeap<T>: |items| (items.peek(), in_any_order(items)).seen(),
    [T: Seen] BTreeSet<T>: |items| in_order(items),
    [K: Seen, V: Seen] BTreeMap<K, V>: |items| in_order(items),
    [T: Seen, S] HashSet<T, S>: |items| in_any_order(items),
    [K: Seen, V: Seen, S] HashMap<K, V, S>: |items| in_any_order(items),
}
