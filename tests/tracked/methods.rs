//! Each method that std runs in less than O(n) clones only what it touches, and is undone.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, VecDeque};
use std::fmt::Debug;
use std::io::{BufRead, Read, Write};

use unwound::tracked::{Track, Tracked};

use crate::common::{Counted, clones_in, counted as c, is_undone};

const LEN: usize = 300;

/// Each write comes with the most clones that it may take.
type Writes<'a, T> = &'a [(usize, fn(&mut T), &'static str)];

fn check<T: Track + Clone + Debug + PartialEq>(state: T, writes: Writes<'_, T>) {
    for &(most, write, text) in writes {
        let mut copy = state.clone();
        let outside = clones_in(|| write(&mut copy));
        let mut copy = state.clone();
        let inside = clones_in(|| write(&mut unwound::begin(&mut copy)));
        assert!(
            inside - outside <= most,
            "`{text}` took {} clones",
            inside - outside
        );
        is_undone(state.clone(), write);
    }
}

macro_rules! writes {
    ($x:ident; $($most:literal: $($write:expr),*;)*) => {
        &[$($(($most, |$x| _ = $write, stringify!($write)),)*)*]
    };
}

#[test]
fn vec() {
    check(
        Tracked::new(Vec::from_iter((0..LEN).map(c))),
        writes! { v;
            0: v.push(c(1)), v.insert(9, c(1)), v.swap(1, 2), v.truncate(9), v.clear(), v.extend([c(1)]),
                v.append(&mut vec![c(1)]), v.extend_from_slice(&[c(1)]), v.extend_from_within(..2), v.resize(LEN + 2, c(1)),
                v.resize(9, c(1)), v.resize_with(LEN + 2, Counted::default), v.retain(|x| x.0 % 7 > 0), v.reserve(999),
                v.reserve_exact(999), v.try_reserve(999), v.try_reserve_exact(999), v.shrink_to_fit(), v.shrink_to(1),
                v.spare_capacity_mut(), v.get_mut(LEN), v.iter_mut().count();
            1: v.pop(), v.remove(9), v.swap_remove(9), v.push_mut(c(1)).0 += 1, v.insert_mut(9, c(1)).0 += 1, v[9].0 += 1,
                v.get_mut(9).unwrap().0 += 1, v.first_mut().unwrap().0 += 1, v.last_mut().unwrap().0 += 1,
                v.iter_mut().nth(200).unwrap().0 += 1, v.iter_mut().nth_back(200).unwrap().0 += 1,
                v.iter_mut().last().unwrap().0 += 1, IntoIterator::into_iter(v).next().unwrap().0 += 1,
                (0..99).for_each(|_| v[9].0 += 1);
            2: v.pop_if(|_| true), v[4..6].reverse(), v[..=1].reverse(), v.get_mut(LEN - 2..).unwrap().reverse(),
                v.first_chunk_mut::<2>().unwrap().reverse(), v.last_chunk_mut::<2>().unwrap().reverse(),
                v.get_disjoint_mut([3, 7]).map(|[a, b]| std::mem::swap(a, b)), v.drain(4..6), v.split_off(LEN - 2),
                v.splice(4..6, [c(1)]), v.extract_if(9.., |_| true).next();
        },
    );
}

#[test]
fn vec_deque() {
    check(
        Tracked::new(VecDeque::from_iter((0..LEN).map(c))),
        writes! { v;
            0: v.push_back(c(1)), v.push_front(c(1)), v.insert(9, c(1)), v.swap(1, 2), v.truncate(9), v.clear(),
                v.extend([c(1)]), v.append(&mut [c(1)].into()), v.resize(LEN + 2, c(1)), v.resize_with(9, Counted::default),
                v.retain(|x| x.0 % 7 > 0), v.rotate_left(3), v.rotate_right(3), v.reserve(999), v.reserve_exact(999),
                v.try_reserve(999), v.try_reserve_exact(999), v.shrink_to_fit(), v.shrink_to(1);
            1: v.pop_front(), v.pop_back(), v.remove(9), v.swap_remove_front(9), v.swap_remove_back(9), v[9].0 += 1,
                v.push_back_mut(c(1)).0 += 1, v.push_front_mut(c(1)).0 += 1, v.insert_mut(9, c(1)).0 += 1,
                v.get_mut(9).unwrap().0 += 1, v.front_mut().unwrap().0 += 1, v.back_mut().unwrap().0 += 1,
                v.iter_mut().nth(200).unwrap().0 += 1, v.range_mut(9..10).for_each(|x| x.0 += 1);
            2: v.pop_front_if(|_| true), v.pop_back_if(|_| true), v.drain(4..6), v.split_off(LEN - 2);
        },
    );
}

#[test]
fn hash_map() {
    check(
        Tracked::new(HashMap::<_, _>::from_iter((0..LEN).map(|n| (c(n), c(n))))),
        writes! { m;
            0: m.clear(), m.reserve(999), m.try_reserve(999), m.shrink_to_fit(), m.shrink_to(1), m.get_mut(&c(LEN));
            1: m.insert(c(LEN), c(1)), m.remove(&c(9)), m.entry(c(LEN)).or_default(), m.extend([(c(LEN), c(1))]);
            2: m.insert(c(9), c(1)), m.remove_entry(&c(9)), m.get_mut(&c(9)).unwrap().0 += 1, m.iter_mut().next(),
                m.values_mut().nth(200), (0..99).for_each(|_| m.entry(c(9)).or_default().0 += 1),
                m.extract_if(|_, _| false).size_hint();
            4: m.get_disjoint_mut([&c(1), &c(2)]).map(|x| x.unwrap().0 += 1);
        },
    );
}

#[test]
fn btree_map() {
    check(
        Tracked::new(BTreeMap::from_iter((0..LEN).map(|n| (c(n), c(n))))),
        writes! { m;
            0: m.clear();
            1: m.insert(c(LEN), c(1)), m.remove(&c(9)), m.entry(c(LEN)).or_default(), m.extend([(c(LEN), c(1))]),
                m.append(&mut [(c(LEN), c(1))].into());
            2: m.insert(c(9), c(1)), m.remove_entry(&c(9)), m.get_mut(&c(9)).unwrap().0 += 1, m.pop_first(), m.pop_last(),
                m.first_entry().unwrap().remove(), m.last_entry().unwrap().insert(c(1)), m.split_off(&c(LEN - 1)),
                m.iter_mut().next_back().unwrap().1.0 += 1, m.values_mut().nth(200).unwrap().0 += 1,
                m.range_mut(c(9)..).next().unwrap().1.0 += 1, m.extract_if(c(9).., |_, _| true).next();
        },
    );
}

#[test]
fn sets() {
    check(
        Tracked::new(HashSet::<_>::from_iter((0..LEN).map(c))),
        writes! { s;
            0: s.clear(), s.remove(&c(9)), s.reserve(999), s.try_reserve(999), s.shrink_to_fit(), s.shrink_to(1);
            1: s.insert(c(LEN)), s.replace(c(9)), s.take(&c(9)), s.extend([c(LEN)]), s.retain(|x| x.0 != 9),
                s.extract_if(|x| x.0 == 9).next();
        },
    );
    check(
        Tracked::new(BTreeSet::from_iter((0..LEN).map(c))),
        writes! { s;
            0: s.clear(), s.remove(&c(9));
            1: s.insert(c(LEN)), s.replace(c(9)), s.take(&c(9)), s.extend([c(LEN)]), s.retain(|x| x.0 != 9), s.pop_first(),
                s.pop_last(), s.split_off(&c(LEN - 1)), s.append(&mut [c(LEN)].into()), s.extract_if(c(9).., |_| true).next();
        },
    );
}

#[test]
fn bytes_are_written_in_ranges_and_as_streams() {
    let bytes = Vec::from_iter(0..200_u8);
    is_undone(Tracked::new(bytes.clone()), |v| {
        v.copy_within(100..150, 3);
        v[20..90].fill(7);
        write!(v, "{}", 12).unwrap();
    });
    is_undone(Tracked::new(VecDeque::from(bytes)), |v| {
        v.read_exact(&mut [0; 9]).unwrap();
        v.skip_until(50).unwrap();
        v.write_all(b"more").unwrap();
    });
}

#[test]
fn a_string_and_a_heap_are_cloned_once() {
    is_undone(Tracked::new("text".to_owned()), |text| {
        text.truncate(text.len() - 1);
        *text += "!";
        text[..1].make_ascii_uppercase();
    });
    is_undone(Tracked::new("text".to_owned()), |text| text.clear());
    let mut heap = Tracked::new(BinaryHeap::from_iter((0..LEN).map(c)));
    let clones = clones_in(|| {
        let mut tx = unwound::begin(&mut heap);
        _ = (tx.pop(), tx.push(c(1)), tx.pop());
    });
    assert_eq!(
        (clones, heap.len(), heap.peek()),
        (LEN, LEN, Some(&c(LEN - 1)))
    );
}

#[test]
#[cfg(feature = "testing")]
fn a_whole_clone_is_found_with_its_line_once_in_each_savepoint() {
    let mut numbers = Tracked::new(vec![2, 1]);
    let (sort, line) = (|numbers: &mut Tracked<Vec<u8>>| numbers.sort(), line!());
    let found = unwound::testing::whole_clones(|| {
        sort(&mut numbers);
        let mut tx = unwound::begin(&mut numbers);
        assert_eq!(
            unwound::testing::whole_clones(|| (sort(&mut tx), sort(&mut tx))).len(),
            1
        );
        support::saved(&mut tx.edit(), |tx| sort(tx));
    });
    assert_eq!(
        Vec::from_iter(found.iter().map(|at| (at.file(), at.line()))),
        [(file!(), line); 2]
    );
}

#[test]
#[cfg(feature = "testing")]
fn the_whole_clone_of_a_formatted_write_is_found_at_its_caller() {
    use std::fmt::Write;

    let (mut text, count) = (Tracked::new(String::new()), std::hint::black_box(1));
    let found = unwound::testing::whole_clones(|| write!(unwound::begin(&mut text), "{count}"));
    assert_eq!(Vec::from_iter(found.iter().map(|at| at.file())), [file!()]);
}
