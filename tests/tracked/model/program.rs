// A program of random writes. It is compiled twice, on std's collections and on tracked ones, which `Flat` and
// `Nested` name. Each write adds what it got back to a digest, so that the two can be compared.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet, VecDeque};
use std::mem;

use fastrand::Rng;

use super::touchy::{Code, Item, Key, reach};

state! {
    pub struct Leaf {
        number: u64,
        items: Flat<Vec<Item>>,
    }

    pub struct Branch {
        number: u64,
        items: Flat<Vec<Item>>,
        leaves: Nested<VecDeque<Leaf>>,
        by_key: Nested<BTreeMap<Key, Leaf>>,
        batches: Flat<Vec<Flat<Vec<Item>>>>,
    }

    pub struct State {
        name: String,
        items: Flat<Vec<Item>>,
        queue: Flat<VecDeque<Item>>,
        numbers: Flat<Vec<u64>>,
        hashed: Flat<HashMap<Key, Item>>,
        sorted: Flat<BTreeMap<Key, u64>>,
        hashed_set: Flat<HashSet<Key>>,
        sorted_set: Flat<BTreeSet<Key>>,
        text: Flat<String>,
        heap: Flat<BinaryHeap<u64>>,
        boxed: Box<Leaf>,
        #[snapshot]
        spare: Option<Flat<Vec<Item>>>,
        rows: Nested<Vec<Branch>>,
        branches: Nested<HashMap<Key, Branch>>,
    }
}

/// The random numbers of one call, and its local variables, in which things wait to be put elsewhere.
pub struct Call {
    rng: Rng,
    digest: u64,
    items: Vec<Flat<Vec<Item>>>,
    leaves: Vec<Leaf>,
    branches: Vec<Branch>,
    queues: Vec<Nested<VecDeque<Leaf>>>,
}

fn mix(digest: u64, value: u64) -> u64 {
    (digest.rotate_left(7) ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1)
}

fn in_order(digests: impl Iterator<Item = u64>) -> u64 {
    digests.fold(1, mix)
}

fn in_any_order(digests: impl Iterator<Item = u64>) -> u64 {
    digests.fold(0, |sum, digest| mix(3, digest).wrapping_add(sum))
}

fn of_key(key: &Key) -> u64 {
    u64::from(key.id) << 8 | u64::from(key.case)
}

fn of_pair<E: Element>((key, element): (&Key, &E)) -> u64 {
    mix(of_key(key), element.digest())
}

fn is_odd(digest: u64) -> bool {
    reach(Code::Callback);
    mix(0, digest) >> 63 == 1
}

trait Element: Clone {
    /// A new one, or one that was removed earlier in this call.
    fn make(call: &mut Call) -> Self;
    fn write(&mut self, call: &mut Call);
    /// A write that does not depend on the order of a walk.
    fn bump(&mut self);
    fn digest(&self) -> u64;
    fn put_by(self, _: &mut Call) {}
}

impl Call {
    fn got<E: Element>(&mut self, removed: impl IntoIterator<Item = E>) {
        for element in removed {
            self.digest = mix(self.digest, element.digest());
            element.put_by(self);
        }
    }

    fn write<'a, E: Element + 'a>(&mut self, lent: impl IntoIterator<Item = &'a mut E>) {
        lent.into_iter().for_each(|element| element.write(self));
    }

    fn some<E: Element>(&mut self) -> impl Iterator<Item = E> + use<E> {
        let all = Vec::from_iter((0..self.rng.u8(..4)).map(|_| E::make(self)));
        all.into_iter().inspect(|_| reach(Code::Callback))
    }
}

fn extend<V: Extend<E> + IntoIterator<Item = E>, E: Element>(sequence: &mut V, call: &mut Call) {
    sequence.extend(call.some());
}

macro_rules! sequence {
    ($v:expr, $call:ident, $($own:pat => $write:expr,)* ; $at:ident, $end:ident) => {{
        let len = $v.len();
        let $at = $call.rng.usize(..=len);
        let $end = $call.rng.usize($at..=len);
        match $call.rng.u8(..32) {
            0 => $v.insert($at, Element::make($call)),
            1 => $v.insert_mut($at, Element::make($call)).write($call),
            2 | 3 => $call.write($v.get_mut($at)),
            4 if $end < len => $v.swap($at, $end),
            5 => $call.write($v.iter_mut().skip($at).take(2)),
            6 => $call.write($v.iter_mut().rev().take(1)),
            7 => $v.truncate($end),
            8 => $call.got($v.drain($at..$end).take(1)),
            9 => $call.got($v.split_off($end)),
            10 => $v.append(&mut $call.some().collect()),
            11 => extend(&mut $v, $call),
            12 => $v.resize($end + 1, Element::make($call)),
            13 => $v.retain(|element| is_odd(element.digest())),
            14 => $v.retain_mut(|element| is_odd((element.bump(), element.digest()).1)),
            15 if $at < len => $v[$at] = Element::make($call),
            16 if $at == 0 => $v.clear(),
            17 if $at == 0 => $v = mem::take(&mut $v).into_iter().rev().collect(),
            $($own => $write,)*
            _ if $at < len => $v[$at].write($call),
            _ => $v.resize_with(len + 1, || Element::make($call)),
        }
    }};
}

macro_rules! vec_write {
    ($v:expr, $call:ident) => {
        sequence!($v, $call,
            18 | 19 => $v.push(Element::make($call)),
            20 => $call.got($v.pop()),
            21 => $call.got((at < $v.len()).then(|| $v.remove(at))),
            22 => $call.got((at < $v.len()).then(|| $v.swap_remove(at))),
            23 => $call.write(&mut $v[at..end]),
            24 => { let new = $call.some(); $call.got($v.splice(at..end, new)) },
            25 => $call.got($v.extract_if(at.., |element| is_odd((element.bump(), element.digest()).1)).take(2)),
            26 => $v.sort_by_key(Element::digest),
            27 => $call.write($v.get_disjoint_mut([at, end]).into_iter().flatten()),
            28 => $call.got($v.pop_if(|element| is_odd((element.bump(), element.digest()).1))),
            29 => $v.extend_from_within(at..end.min(at + 1)),
            ; at, end)
    };
}

macro_rules! deque_write {
    ($v:expr, $call:ident) => {
        sequence!($v, $call,
            18 => $v.push_back(Element::make($call)),
            19 => $v.push_front_mut(Element::make($call)).write($call),
            20 => $call.got($v.pop_back()),
            21 => $call.got($v.pop_front()),
            22 => $call.got($v.remove(at)),
            23 => $call.got($v.swap_remove_front(at)),
            24 => $call.got($v.swap_remove_back(at)),
            25 => $call.write($v.range_mut(at..end)),
            26 => $v.rotate_left(at),
            27 => $v.rotate_right(at),
            28 => $v.make_contiguous().reverse(),
            29 => $call.got($v.pop_front_if(|element| is_odd((element.bump(), element.digest()).1))),
            ; at, end)
    };
}

macro_rules! map {
    ($m:expr, $call:ident, $entry:ident, $($own:pat => $write:expr,)* ; $key:ident) => {{
        let $key = Key::any(&mut $call.rng);
        match $call.rng.u8(..24) {
            0..3 => { let old = $m.insert($key, Element::make($call)); $call.got(old) }
            3 => $call.got($m.remove(&$key)),
            4 => $call.got($m.remove_entry(&$key).map(|(key, element)| (element, of_key(&key))).map(|(element, _)| element)),
            5 | 6 => $m.entry($key).or_insert_with(|| Element::make($call)).write($call),
            7 => match $m.entry($key) {
                $entry::Occupied(entry) => $call.got([entry.remove()]),
                $entry::Vacant(entry) => _ = entry.insert_entry(Element::make($call)),
            },
            8 => if let $entry::Occupied(mut entry) = $m.entry($key).and_modify(Element::bump) {
                let old = entry.insert(Element::make($call));
                $call.got([old]);
            },
            9 => $m.values_mut().for_each(Element::bump),
            10 => $m.retain(|_, element| is_odd((element.bump(), element.digest()).1)),
            11 => $m.extend([$key].into_iter().zip($call.some())),
            12 if $key.id == 0 => $m.clear(),
            13 if $key.id == 0 => $m = mem::take(&mut $m).into_iter().collect(),
            $($own => $write,)*
            _ => $call.write($m.get_mut(&$key)),
        }
    }};
}

macro_rules! hash_map_write {
    ($m:expr, $call:ident, $entry:ident) => {
        map!($m, $call, $entry,
            14 => if key.id < 2 { $call.digest ^= in_any_order($m.drain().map(|(key, element)| of_pair((&key, &element)))) },
            15 => $call.digest ^= in_any_order($m.extract_if(|_, element| is_odd(element.digest())).map(|(key, _)| of_key(&key))),
            16 => { let other = Key::any(&mut $call.rng); if other.id != key.id { $call.write($m.get_disjoint_mut([&key, &other]).into_iter().flatten()) } },
            17 => _ = HashMap::remove(&mut $m, &key),
            18 => $m.reserve(9),
            ; key)
    };
}

macro_rules! btree_map_write {
    ($m:expr, $call:ident, $entry:ident) => {
        map!($m, $call, $entry,
            14 => $call.got($m.pop_first().map(|pair| pair.1)),
            15 => $call.got($m.pop_last().map(|pair| pair.1)),
            16 => $call.write($m.range_mut(key..).map(|pair| pair.1).take(2)),
            17 => $call.got($m.split_off(&key).into_values()),
            18 => $m.append(&mut [key].into_iter().zip($call.some()).collect()),
            19 => $call.got($m.extract_if(key.., |_, element| is_odd((element.bump(), element.digest()).1)).map(|pair| pair.1).take(1)),
            20 => $call.got($m.first_entry().map(|entry| entry.remove())),
            21 => $call.write($m.last_entry().map(|entry| entry.into_mut())),
            ; key)
    };
}

macro_rules! set_write {
    ($s:expr, $call:ident, $($own:pat => $write:expr,)* ; $key:ident) => {{
        let $key = Key::any(&mut $call.rng);
        let got: Option<Key> = match $call.rng.u8(..14) {
            0 => $s.replace($key),
            1 => $s.take(&$key),
            2 => $s.remove(&$key).then_some($key),
            3 => ($s.retain(|key| is_odd(of_key(key))), None).1,
            4 => ($s.extend([$key]), None).1,
            5 if $key.id == 0 => ($s.clear(), None).1,
            $($own => $write,)*
            _ => $s.insert($key.clone()).then_some($key),
        };
        $call.digest = mix($call.digest, got.as_ref().map_or(0, of_key));
    }};
}

/// Writes to a list of items, or moves it.
fn write_items(items: &mut Flat<Vec<Item>>, call: &mut Call) {
    match call.rng.u8(..8) {
        0 => call.items.push(mem::take(items)),
        1 => *items = Element::make(call),
        2 if !call.items.is_empty() => mem::swap(items, &mut call.items[0]),
        _ => vec_write!(*items, call),
    }
}

impl Element for u64 {
    fn make(call: &mut Call) -> Self { call.rng.u64(..) }
    fn write(&mut self, call: &mut Call) { *self ^= call.rng.u64(..) }
    fn bump(&mut self) { *self = self.wrapping_add(1) }
    fn digest(&self) -> u64 { *self }
}

impl Element for Item {
    fn make(call: &mut Call) -> Self { Self::of(call.rng.u64(..)) }
    fn write(&mut self, call: &mut Call) { self.0.write(call) }
    fn bump(&mut self) { self.0.bump() }
    fn digest(&self) -> u64 { self.0 }
}

impl Element for Flat<Vec<Item>> {
    fn make(call: &mut Call) -> Self { call.items.pop().unwrap_or_else(|| call.some().collect()) }
    fn write(&mut self, call: &mut Call) { write_items(self, call) }
    fn bump(&mut self) { self.iter_mut().take(1).for_each(Element::bump) }
    fn digest(&self) -> u64 { in_order(self.iter().map(Element::digest)) }
    fn put_by(self, call: &mut Call) { call.items.push(self) }
}

impl Element for Leaf {
    fn make(call: &mut Call) -> Self {
        call.leaves.pop().unwrap_or_else(|| Self { number: call.rng.u64(..), items: Element::make(call) })
    }

    fn write(&mut self, call: &mut Call) {
        match call.rng.u8(..8) {
            0 => self.number.write(call),
            1 => { let new = Self::make(call); mem::replace(self, new).put_by(call) }
            _ => self.items.write(call),
        }
    }

    fn bump(&mut self) { _ = (self.number.bump(), self.items.bump()) }
    fn digest(&self) -> u64 { mix(self.number, self.items.digest()) }
    fn put_by(self, call: &mut Call) { call.leaves.push(self) }
}

impl Element for Branch {
    fn make(call: &mut Call) -> Self {
        call.branches.pop().unwrap_or_else(|| Self { leaves: call.some().collect(), ..Self::default() })
    }

    fn write(&mut self, call: &mut Call) {
        match call.rng.u8(..16) {
            0 => self.number.write(call),
            1 | 2 => self.items.write(call),
            3 => vec_write!(self.batches, call),
            4 => { let new = call.queues.pop().unwrap_or_default(); call.queues.push(mem::replace(&mut self.leaves, new)) }
            5 => { let new = Self::make(call); mem::replace(self, new).put_by(call) }
            6..11 => deque_write!(self.leaves, call),
            _ => btree_map_write!(self.by_key, call, NestedTreeEntry),
        }
    }

    fn bump(&mut self) { _ = (self.number.bump(), self.leaves.front_mut().map(Element::bump)) }

    fn digest(&self) -> u64 {
        let leaves = self.leaves.iter().map(Element::digest).chain(self.by_key.iter().map(of_pair));
        in_order([self.number, self.items.digest()].into_iter().chain(leaves).chain(self.batches.iter().map(Element::digest)))
    }

    fn put_by(self, call: &mut Call) { call.branches.push(self) }
}

impl State {
    /// Makes a few writes, and returns a digest of their results.
    pub fn call(&mut self, seed: u64) -> u64 {
        let (items, leaves, branches, queues) = Default::default();
        let call = &mut Call { rng: Rng::with_seed(seed), digest: 0, items, leaves, branches, queues };
        // Now and then, so many writes to one field that their records outgrow it.
        let (field, is_long) = (call.rng.u8(..32), call.rng.u8(..100) == 0);
        for _ in 0..if is_long { 300 } else { call.rng.usize(1..12) } {
            let field = if is_long || call.rng.bool() { field } else { call.rng.u8(..32) };
            self.write(field, call);
        }
        call.digest
    }

    fn write(&mut self, field: u8, call: &mut Call) {
        use std::collections::{btree_map::Entry as TreeEntry, hash_map::Entry as HashEntry};
        match field {
            0 => self.name.push('x'),
            1 | 2 => self.items.write(call),
            3 => deque_write!(self.queue, call),
            4 => vec_write!(self.numbers, call),
            5 => hash_map_write!(self.hashed, call, HashEntry),
            6 => btree_map_write!(self.sorted, call, TreeEntry),
            7 => set_write!(self.hashed_set, call,
                6 => self.hashed_set.drain().max_by_key(of_key),
                7 => self.hashed_set.extract_if(|key| is_odd(of_key(key))).max_by_key(of_key),
                ; key),
            8 => set_write!(self.sorted_set, call,
                6 => self.sorted_set.pop_first(),
                7 => self.sorted_set.pop_last(),
                8 => self.sorted_set.split_off(&key).pop_first(),
                9 => self.sorted_set.extract_if(key.., |key| is_odd(of_key(key))).next(),
                10 => (self.sorted_set.append(&mut [key].into()), None).1,
                ; key),
            9 if call.rng.u8(..4) == 0 => _ = (self.text.clear(), self.heap.pop()),
            9 => _ = (self.text.insert(self.text.len() / 2, call.rng.alphabetic()), self.heap.push(call.rng.u64(..))),
            10 => self.boxed.write(call),
            11 => mem::swap(&mut self.items, &mut self.boxed.items),
            12 => { let new = call.items.pop(); call.items.extend(mem::replace(&mut self.spare, new)) }
            13 if call.rng.u8(..16) == 0 => *self = Self::default(),
            13..23 => vec_write!(self.rows, call),
            _ => hash_map_write!(self.branches, call, NestedHashEntry),
        }
    }

    pub fn digests(&self) -> [u64; 14] {
        [
            self.name.len() as u64,
            self.items.digest(),
            in_order(self.queue.iter().map(Element::digest)),
            in_order(self.numbers.iter().copied()),
            in_any_order(self.hashed.iter().map(of_pair)),
            in_order(self.sorted.iter().map(of_pair)),
            in_any_order(self.hashed_set.iter().map(of_key)),
            in_order(self.sorted_set.iter().map(of_key)),
            in_order(self.text.bytes().map(u64::from)),
            in_any_order(self.heap.iter().copied()),
            self.boxed.digest(),
            self.spare.as_ref().map_or(0, Element::digest),
            in_order(self.rows.iter().map(Element::digest)),
            in_any_order(self.branches.iter().map(of_pair)),
        ]
    }
}
