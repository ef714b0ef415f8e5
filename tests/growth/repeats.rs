//! Every way to write, n and 10n times, on one element and on a few in turn.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, LinkedList, VecDeque};
use std::fmt::Write as _;
use std::io::Write as _;

use support::saved;
use unwound::{Edit, Rollback};

use crate::counted::{Group, Leaf, cost, grow};

/// A list that doubles is between half full and full, so one pair of sizes can be lucky or unlucky
/// by a factor of two. The sum over sizes that are spread through one doubling is neither.
const SIZES: [usize; 3] = [24, 30, 38];
const ELEMENTS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Wrap {
    Nothing,
    Savepoint,
    /// Every other write is in a savepoint.
    Alternate,
}

/// `write` is given an element's index and the write's number. One that `clones` takes a plain `&mut`
/// to something that grows, which each savepoint has to clone afresh.
fn is_linear<T: Rollback>(
    name: &str,
    clones: bool,
    state: fn() -> T,
    write: fn(&mut Edit<'_, T>, usize, usize),
) {
    let wraps = [Wrap::Nothing, Wrap::Savepoint, Wrap::Alternate];
    for &wrap in &wraps[..if clones { 1 } else { 3 }] {
        for elements in [1, ELEMENTS] {
            let repeat = |tx: &mut Edit<'_, T>, times| {
                for n in 0..times {
                    if wrap == Wrap::Savepoint || (wrap == Wrap::Alternate && n % 2 == 0) {
                        saved(tx, |tx| write(tx, n % elements, n));
                    } else {
                        write(tx, n % elements, n);
                    }
                }
            };
            let [small, large] = [1, 10].map(|factor| {
                let costs = SIZES.map(|n| cost(state, |tx| repeat(tx, factor * n)));
                let each = costs.map(|cost| [cost.peak_bytes, cost.clones, cost.checks]);
                [0, 1, 2].map(|i| each.iter().map(|cost| cost[i]).sum::<u64>())
            });
            let is_linear = small
                .iter()
                .zip(large)
                .all(|(small, large)| large <= 25 * small);
            assert!(
                is_linear,
                "`{name}`, {wrap:?}, {elements}: {small:?}, then {large:?}"
            );
        }
    }
}

macro_rules! ways_to_write {
    ($(
        $(#[$cfg:meta])? $($test:ident: $state:ty = $build:expr),+ =>
            |$tx:ident, $i:ident, $n:ident| $writes:tt cloning $cloning:tt
    )*) => {$(
        ways_to_write!(@group [$(#[$cfg])?] $($test: $state = $build),+ => $tx $i $n $writes $cloning);
    )*};
    (@group $cfg:tt $($test:ident: $state:ty = $build:expr),+ => $tx:ident $i:ident $n:ident $writes:tt $cloning:tt) => {$(
        ways_to_write!(@test $cfg $test $state, $build, $tx $i $n $writes $cloning);
    )+};
    (@test [$($cfg:tt)*] $test:ident $state:ty, $build:expr, $tx:ident $i:ident $n:ident
        [$($($write:expr),+;)*] [$($($cloning:expr),+;)*]
    ) => {
        $($cfg)*
        #[test]
        #[allow(unused_variables, reason = "not every write needs both numbers")]
        fn $test() {
            $(is_linear::<$state>(stringify!($($write),+), false, || $build, |$tx, $i, $n| { $(let _ = $write;)+ });)*
            $(is_linear::<$state>(stringify!($($cloning),+), true, || $build, |$tx, $i, $n| { $(let _ = $cloning;)+ });)*
        }
    };
}

fn groups<C: FromIterator<Group>>() -> C {
    (0..ELEMENTS).map(|_| Group::default()).collect()
}

fn keyed<C: FromIterator<(usize, Group)>>() -> C {
    (0..).zip(groups::<Vec<_>>()).collect()
}

fn new() -> Group {
    Group::default()
}

#[derive(Default, Rollback)]
struct Foreign(#[rollback(manual)] LinkedList<Leaf>);

type Parts = (Option<Group>, Box<Group>, [Group; ELEMENTS], Box<[Group]>);

ways_to_write! {
    vec: Vec<Group> = groups(), vec_deque: VecDeque<Group> = groups() => |tx, i, n| [
        grow(tx.edit(i).unwrap());
        grow(tx.edit(i).unwrap()), tx.swap(0, 2);
        grow(tx.edit(i).unwrap()), tx.insert(1, new()), tx.remove(1);
        grow(tx.edit(i).unwrap()), tx.extend([new()]), tx.truncate(ELEMENTS);
        grow(tx.edit(i).unwrap()), tx.insert(0, new()), tx.claim_front();
        grow(tx.edit(i).unwrap()), tx.resize(4, new()), tx.claim_back();
        tx.insert(0, new()), grow(tx.edit(1).unwrap()), tx.retain(|group| !group.text.is_empty());
        grow(tx.edit(0).unwrap()), tx.insert(0, new()), tx.claim_if(|group| group.text.is_empty());
        tx.append(&mut groups()), tx.drain(..ELEMENTS).count(), tx.shrink_to_fit();
        grow(tx.edit(i).unwrap()), tx.replace(i, new());
        grow(tx.edit(i).unwrap()), tx.set(groups());
        grow(tx.edit(i).unwrap()), tx.claim_replace(groups());
        tx.edit(i).unwrap().fields().leaves.extend([Leaf(n)]);
    ] cloning [
        tx[i].grow();
        tx.get_mut(i).unwrap().grow(), tx.swap(0, 2);
        tx.iter_mut().for_each(Group::grow);
        tx.retain_mut(|group| group.text.write_str("ten bytes.").is_ok());
        tx.to_mut()[i].grow();
        tx.edit(i).unwrap().to_mut().grow();
        grow(tx.edit(i).unwrap()), tx[i].grow();
        tx.to_mut()[i].grow(), grow(tx.edit(i).unwrap()), tx[i].grow();
        tx[i].grow(), saved(tx, |tx| grow(tx.edit(i).unwrap()));
    ]

    ends_of_a_vec: Vec<Group> = groups() => |tx, i, n| [
        grow(tx.edit(i).unwrap()), tx.push(new()), tx.pop();
        grow(tx.edit(i).unwrap()), tx.extend_from_slice(&[new()]), tx.swap_remove(i);
        grow(tx.edit(i).unwrap()), tx.reverse();
        grow(tx.edit(i).unwrap()), tx.sort_by_key(|group| usize::MAX - group.text.len());
        grow(tx.edit(i).unwrap()), tx.resize_with(4, new), tx.split_off(ELEMENTS);
    ] cloning [
        tx.first_mut().unwrap().grow(), tx.last_mut().unwrap().grow();
    ]

    ends_of_a_deque: VecDeque<Group> = groups() => |tx, i, n| [
        grow(tx.edit(i).unwrap()), tx.push_front(new()), tx.pop_front();
        grow(tx.edit(i).unwrap()), tx.push_back(new()), tx.pop_back();
        tx.push_front(new()), tx.swap_remove_front(i), tx.push_back(new()), tx.swap_remove_back(i);
    ] cloning [
        tx.front_mut().unwrap().grow(), tx.back_mut().unwrap().grow();
    ]

    hash_map: HashMap<usize, Group> = keyed(), btree_map: BTreeMap<usize, Group> = keyed() => |tx, i, n| [
        grow(tx.edit(&i).unwrap());
        grow(tx.entry(i + 1).edit_or_default());
        grow(tx.edit(&i).unwrap()), tx.insert(9, new()), tx.remove(&9);
        grow(tx.edit(&i).unwrap()), tx.extend([(9, new())]), tx.retain(|&key, _| key != 9);
        grow(tx.edit(&i).unwrap()), tx.insert(9, new()), tx.claim_if(|&key, _| key == 9);
        grow(tx.edit(&i).unwrap()), tx.claim(&i), tx.insert(i, new());
        grow(tx.entry(i).edit_or_default()), tx.clear();
    ] cloning [
        tx.get_mut(&i).unwrap().grow();
        tx.entry(i + 1).or_default().grow();
        tx.entry(i).and_modify(Group::grow).or_insert(new());
        tx.values_mut().for_each(Group::grow);
        tx.iter_mut().for_each(|(_, group)| group.grow());
        grow(tx.edit(&i).unwrap()), tx.get_mut(&i).unwrap().grow();
        tx.get_mut(&i).unwrap().grow(), saved(tx, |tx| grow(tx.edit(&i).unwrap()));
    ]

    ends_of_a_tree: BTreeMap<usize, Group> = keyed() => |tx, i, n| [
        tx.append(&mut keyed()), tx.pop_first(), tx.claim_last();
        grow(tx.range_cursor(i..).next().unwrap().edit());
        grow(tx.first_entry().unwrap().into_edit()), grow(tx.last_entry().unwrap().into_edit());
        tx.insert(9, new()), tx.split_off(&9);
    ] cloning [
        tx.range_mut(i..).for_each(|(_, group)| group.grow());
    ]

    hash_set: HashSet<Leaf> = HashSet::new(), btree_set: BTreeSet<Leaf> = BTreeSet::new() => |tx, i, n| [
        tx.insert(Leaf(i));
        tx.insert(Leaf(n)), tx.remove(&Leaf(i)), tx.claim(&Leaf(n / 2));
        tx.extend([Leaf(i), Leaf(9)]), tx.retain(|leaf| leaf.0 != i), tx.claim_if(|_| true);
    ] cloning []

    binary_heap: BinaryHeap<Leaf> = BinaryHeap::new() => |tx, i, n| [
        tx.push(Leaf(n)), tx.extend([Leaf(i)]), tx.pop();
        tx.push(Leaf(n)), tx.peek_mut().unwrap().0 = i;
        tx.append(&mut [Leaf(n), Leaf(i)].into()), tx.claim_top(), tx.retain(|_| false);
    ] cloning []

    grid: Vec<Vec<u8>> = vec![vec![0; 2_000]; ELEMENTS] => |tx, i, n| [
        tx.edit(i).unwrap()[n] = 1;
        tx.edit(i).unwrap().write_all(b"ten bytes.");
    ] cloning [
        tx[i][n] = 1;
        tx[i].extend(b"ten bytes.");
    ]

    string: String = String::new() => |tx, i, n| [
        tx.push('é'), tx.push_str("ten bytes."), write!(tx, "{n}"), tx.pop();
        tx.push_str("ten bytes."), tx.truncate(5 * n);
        tx.push_str("ten bytes."), tx.clear();
        tx.set("ten bytes.".into());
    ] cloning [
        tx.insert_str(0, "ten bytes.");
        tx.push_str("ten bytes."), tx.insert(0, '!');
    ]

    parts: Parts = (Some(new()), Box::default(), Default::default(), groups()) => |tx, i, n| [
        grow(tx.fields().0.edit().unwrap());
        grow(tx.fields().1.edit());
        grow(tx.fields().2.edit(i).unwrap());
        grow(tx.fields().3.edit(i).unwrap());
        grow(tx.fields().0.edit().unwrap()), tx.fields().0.claim(), tx.fields().0.set(Some(new()));
    ] cloning [
        grow(tx.fields().0.edit().unwrap()), tx.fields().0.as_mut().unwrap().grow();
        grow(tx.fields().2.edit(i).unwrap()), tx.2[i].grow();
    ]

    manual: Foreign = Foreign::default() => |tx, i, n| [
        *tx.fields().0.apply(|list| list.push_back(Leaf(n)), |list, ()| drop(list.pop_back()));
        tx.on_commit(|| ()), tx.on_rollback(|| ());
    ] cloning []

    #[cfg(feature = "indexmap")]
    index_map: indexmap::IndexMap<usize, Group> = keyed() => |tx, i, n| [
        grow(tx.edit(&i).unwrap()), tx.move_index(0, 2), tx.swap_indices(0, 1);
        grow(tx.entry(i).edit_or_default()), tx.insert(9, new()), tx.shift_remove(&9);
        grow(tx.edit_index(i).unwrap()), tx.extend([(9, new())]), tx.claim(&9);
    ] cloning [
        tx.get_mut(&i).unwrap().grow(), tx.entry(i).or_default().grow();
        tx.values_mut().for_each(Group::grow);
    ]

    #[cfg(feature = "indexmap")]
    index_set: indexmap::IndexSet<Leaf> = indexmap::IndexSet::new() => |tx, i, n| [
        tx.insert(Leaf(n)), tx.extend([Leaf(i)]), tx.swap_remove(&Leaf(i));
    ] cloning []

    #[cfg(feature = "slab")]
    slab: slab::Slab<Group> = keyed() => |tx, i, n| [
        grow(tx.edit(i).unwrap()), tx.insert(new()), tx.remove(ELEMENTS);
    ] cloning [
        tx[i].grow(), tx.iter_mut().for_each(|(_, group)| group.grow());
    ]

    #[cfg(feature = "bytes")]
    bytes: bytes::BytesMut = bytes::BytesMut::new() => |tx, i, n| [
        tx.put_slice(b"ten bytes."), tx.range_mut(i..i + 2).fill(0), tx.split_to(1), tx.truncate(8 * n + 8);
    ] cloning []
}

/// The state does not grow here, so only the log's own lists decide, at any one size.
#[test]
fn the_log_itself_grows_evenly() {
    for n in [600, 1_000, 1_024, 1_700] {
        let peak = |times| {
            cost(
                || vec![0_u64; 8],
                |tx| (0..times).for_each(|i| tx[i % 8] += 1),
            )
        };
        let (small, large) = (peak(n), peak(10 * n));
        assert!(
            large.peak_bytes <= 25 * small.peak_bytes,
            "{small:?}, then {large:?}"
        );
    }
}
