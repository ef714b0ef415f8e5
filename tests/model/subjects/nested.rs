//! Derived state, with structs inside collections inside structs.

use std::collections::BTreeMap;

use unwound::Rollback;

use super::{Deque, List, Sorted, Tree, subject};
use crate::element::{Element, t};
use crate::seen::{Numbers, Seen};
use crate::touchy::Touchy;

#[derive(Clone, Rollback)]
pub struct World {
    count: usize,
    slot: Option<Touchy>,
    #[rollback(snapshot)]
    whole: List,
    home: Room,
    rooms: Vec<Room>,
    groups: BTreeMap<Touchy, Deque>,
}

#[derive(Clone, Rollback)]
struct Room(Touchy, Tree, Sorted);

impl Seen for World {
    fn seen(&self) -> Numbers {
        let plain = (self.count, (&self.slot, &self.whole));
        (plain, (&self.home, (&self.rooms, &self.groups))).seen()
    }
}

impl Seen for Room {
    fn seen(&self) -> Numbers {
        (&self.0, (&self.1, &self.2)).seen()
    }
}

subject! {
    in Room, inner: 1, |len| Self(t(len), Tree::build(len), Sorted::build(len)), |c, op, a, b, i, j|
    [c.fields().0.bump()] => [c.0.bump()]
    [Tree::logged(&mut c.fields().1, op.inner())] => [c.1.plain(op.inner())]
    [Sorted::logged(&mut c.fields().2, op.inner())] => [c.2.plain(op.inner())]
    [c.set(Self::build(a))] => [*c = Self::build(a)]
    [c.to_mut().2.insert(t(b))] => [c.2.insert(t(b))]
}

subject! {
    in World, inner: 29,
    |len| Self {
        count: 0,
        slot: Some(t(len)),
        whole: List::build(2),
        home: Room::build(2),
        rooms: (0..len).map(|n| Room::build(n % 2)).collect(),
        groups: (0..len).map(|n| (t(n), Deque::build(2))).collect(),
    },
    |c, op, a, b, i, j|
    [*c.fields().count += i] => [c.count += i]
    [c.fields().slot.take()] => [c.slot.take()]
    [c.fields().slot.set(Some(t(a)))] => [c.slot = Some(t(a))]
    [c.fields().whole.push(t(a))] => [c.whole.push(t(a))]
    [Room::logged(&mut c.fields().home, op.inner())] => [c.home.plain(op.inner())]
    [c.fields().rooms.edit(i).map(|mut room| Room::logged(&mut room, op.inner()))]
        => [c.rooms.get_mut(i).map(|room| room.plain(op.inner()))]
    [c.fields().rooms.insert(i, Room::build(b))] => [c.rooms.insert(i, Room::build(b))]
    [c.fields().rooms.swap_remove(i).seen()] => [c.rooms.swap_remove(i).seen()]
    [Deque::logged(&mut c.fields().groups.entry(t(a)).edit_or_default(), op.inner())]
        => [c.groups.entry(t(a)).or_default().plain(op.inner())]
    [c.fields().groups.remove(&Touchy::new(a)).seen()] => [c.groups.remove(&Touchy::new(a)).seen()]
    [c.set(Self::build(a % 3))] => [*c = Self::build(a % 3)]
}
