//! Code for std's collections compiles unchanged, with std's bounds.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque, hash_map};
use std::hash::{BuildHasher, Hash, RandomState};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::rc::Rc;

use static_assertions::{assert_impl_all, assert_not_impl_any};
use unwound::tracked::{Deep, ExtractIf, IterMut, Tracked};

use crate::common::{List, Lists, list};

assert_impl_all!(Lists: Send, Sync, UnwindSafe, RefUnwindSafe, Unpin);
assert_impl_all!(Tracked<HashMap<String, Lists>, Deep>: Send, Sync, UnwindSafe, RefUnwindSafe);
assert_impl_all!(IterMut<'static, Vec<u8>>: Send, Sync);
assert_impl_all!(Tracked<Vec<Cell<u8>>>: Send);
assert_not_impl_any!(Tracked<Vec<Rc<u8>>>: Send, Sync);

/// Nothing here is `Clone` or `'static`.
struct Generic<K, V, S> {
    vec: Tracked<Vec<V>>,
    deque: Tracked<VecDeque<V>>,
    hashed: Tracked<HashMap<K, V, S>>,
    sorted: Tracked<BTreeMap<K, V>>,
    members: Tracked<HashSet<K, S>>,
    ranked: Tracked<BTreeSet<K>>,
}

impl<K, V, S> Generic<K, V, S> {
    fn values(&mut self) -> impl Iterator<Item = &mut V> {
        let maps = self.hashed.values_mut().chain(self.sorted.values_mut());
        (&mut self.vec)
            .into_iter()
            .chain(&mut self.deque)
            .chain(maps)
    }

    fn last(&mut self) -> ExtractIf<'_, V> {
        self.vec.extract_if(self.vec.len() - 1.., |_| true)
    }

    fn clear(mut self) -> HashMap<K, V, S> {
        self.members.retain(|_| false);
        _ = (self.ranked.clear(), self.vec.reverse(), self.hashed.drain());
        self.hashed.into_inner()
    }
}

impl<K: Hash + Ord, V, S: BuildHasher> Generic<K, V, S> {
    fn pass_along(&mut self, [a, b]: [K; 2], value: V) -> Option<()> {
        self.vec.insert(self.vec.len(), value);
        self.deque.push_back(self.vec.pop()?);
        let hash_map::Entry::Vacant(entry) = self.hashed.entry(a) else {
            return None;
        };
        entry.insert(self.deque.pop_front()?);
        let (key, value) = self.hashed.remove_entry(&b)?;
        self.sorted.insert(key, value);
        let (key, value) = self.sorted.pop_first()?;
        self.members.insert(key);
        self.ranked.insert(self.members.take(&b)?);
        Some(self.vec.push(value))
    }
}

#[test]
fn generic_code_needs_no_clone() {
    #[derive(Eq, Hash, Ord, PartialEq, PartialOrd)]
    struct Unique<'a>(&'a str);

    let text = String::from("text");
    let (vec, deque, hashed, sorted, members, ranked) = Default::default();
    let mut all = Generic::<_, _, RandomState> {
        vec,
        deque,
        hashed,
        sorted,
        members,
        ranked,
    };
    assert!(
        all.pass_along([Unique("k"), Unique("k")], Unique(&text))
            .is_some()
    );
    assert_eq!(
        (all.values().count(), all.last().count(), all.clear().len()),
        (1, 1, 0)
    );
}

#[test]
fn it_has_the_traits_of_its_collection() {
    let words = list("a b");
    assert!(
        words == ["a", "b"]
            && words == vec!["a", "b"]
            && words == words.clone()
            && words < list("b")
    );
    assert_eq!(
        (
            format!("{words:?}"),
            &words[1..],
            words.as_ref() as &[String]
        ),
        (r#"["a", "b"]"#.into(), &words[1..], &words[..])
    );
    let hasher = RandomState::new();
    assert_eq!(hasher.hash_one(&words), hasher.hash_one(&*words));
    assert_eq!(Vec::from_iter(&words).len(), 2);
    let text: Tracked<String> = "x".into();
    assert!(text == "x" && format!("{text}") == "x");
    assert_eq!(text + "y", "xy");
    let (a, b) = (
        Tracked::new(BTreeSet::from([1, 2])),
        Tracked::new(BTreeSet::from([2])),
    );
    assert_eq!((&a - &b, &a & &*b), ([1].into(), [2].into()));
    crate::common::is_undone(words.clone(), |words| {
        AsMut::<[String]>::as_mut(words).reverse()
    });
    let map: Tracked<BTreeMap<_, _>> = [(1, 2)].into();
    assert_eq!((map[&1], map.into_values().sum::<u8>()), (2, 2));

    crate::common::is_undone(words, |words: &mut List| words.clone_from(&list("c")));
}

#[test]
fn clear_keeps_the_capacity_and_an_invalid_index_changes_nothing() {
    let mut words = list("a b");
    let mut tx = unwound::begin(&mut words);
    let (start, end) = (2, 1);
    let invalid: [&dyn Fn(&mut List); 5] = [
        &|v| _ = v.remove(2),
        &|v| v.insert(3, String::new()),
        &|v| _ = v.drain(start..end),
        &|v| v.swap(0, 2),
        &|v| _ = v.swap_remove(2),
    ];
    invalid
        .iter()
        .for_each(|write| drop(support::panics(|| write(&mut tx))));
    tx.clear();
    assert!(tx.capacity() >= 2);
    tx.rollback();
    assert_eq!(words, ["a", "b"]);
}

#[test]
#[cfg(feature = "serde")]
fn it_is_serialised_as_its_collection() {
    let json = serde_json::to_string(&list("a")).unwrap();
    assert_eq!(
        (&*json, serde_json::from_str::<List>(&json).unwrap()),
        (r#"["a"]"#, list("a"))
    );
}
