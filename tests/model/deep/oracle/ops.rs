//! What each call does to the plain tree.

use std::mem;
use std::ops::Range;

use super::rules::{Event, exposes_poison};
use super::{Claim, Oracle};
use crate::deep::program::{
    EMPTY, GROWTH, MapOp, New, Op, Plain, SequenceOp, Write, has_bit, wrap,
};
use crate::deep::tree::{Id, Kind, Node, Shape};

impl Oracle<'_> {
    pub(super) fn op(&mut self, node: &mut Node, shape: &Shape, op: &Op) {
        let (id, before) = (node.id, elements(node));
        match op {
            Op::Set(new) => {
                self.save(node);
                *node = self.factory.make(shape, *new);
            }
            Op::ClaimReplace(new) => {
                self.save(node);
                let new = self.factory.make(shape, *new);
                self.claim(mem::replace(node, new));
            }
            Op::ClaimContent => node
                .children
                .pop()
                .into_iter()
                .for_each(|old| self.claim(old)),
            Op::Irreversible(plain) => {
                self.events.extend([
                    Event::Irreversible,
                    Event::Abandoned(id),
                    Event::HandedOut(id),
                ]);
                self.plain(node, shape, plain);
            }
            Op::ToMut(plain) => {
                self.save(node);
                self.events.push(Event::HandedOut(id));
                if exposes_poison(shape) {
                    self.events.push(Event::Irreversible);
                }
                self.plain(node, shape, plain);
            }
            Op::Field(write) => self.field(node, *write),
            Op::Sequence(op) => self.sequence(node, shape, op),
            Op::Map(op) => self.map(node, shape, op),
        }
        if let Op::Set(_) | Op::ClaimReplace(_) | Op::ToMut(_) | Op::Irreversible(_) = op {
            // The handle goes on, and stands for whatever is now in its place.
            node.id = id;
            self.wrote(true);
            self.wrote_fields(node, true);
        } else {
            self.wrote(elements(node) != before);
        }
    }

    fn field(&mut self, node: &mut Node, write: Write) {
        let (field, value) = match write {
            Write::Bad(bad) => {
                node.bad = bad;
                return self.wrote(true);
            }
            Write::Hits(value) => (0, Some(value)),
            Write::Port(value) => (1, Some(value)),
        };
        node.loose[field] = value;
        self.events.push(Event::Loose {
            id: node.id,
            field,
            value,
        });
        if let (Write::Port(_), Kind::Struct { poisons: true, .. }) = (write, node.kind) {
            self.events.push(Event::Irreversible);
            self.wrote(true);
        }
    }

    fn sequence(&mut self, node: &mut Node, shape: &Shape, op: &SequenceOp) {
        use SequenceOp::*;
        let (len, items) = (node.children.len(), &mut node.children);
        let mut make = |new: &New| self.factory.make(shape.child(0), *new);
        let at = |index: &u8| usize::from(*index) % len;
        match op {
            Push(new) => items.push(make(new)),
            PushFront(new) => items.insert(0, make(new)),
            Insert(index, new) => items.insert(usize::from(*index).min(len), make(new)),
            Extend(new) | Append(new) => items.extend((0..GROWTH).map(|_| make(new))),
            Resize(new) => {
                let value = make(new);
                items.extend((0..GROWTH).map(|_| self.factory.copy(&value)));
            }
            ExtendPanics(_) | ResizePanics | SwapOutOfRange => {}
            _ if len == 0 => {}
            Replace(index, new) => items[at(index)] = make(new),
            Pop => _ = items.pop(),
            PopFront => _ = items.remove(0),
            Remove(index) => _ = items.remove(at(index)),
            SwapRemove(index) => _ = items.swap_remove(at(index)),
            Swap(a, b) => items.swap(at(a), at(b)),
            Claim(index) => self.claim(items.remove(at(index))),
            ClaimFront => self.claim(items.remove(0)),
            ClaimBack => self.claim(items.remove(len - 1)),
            ClaimIf(mask) => {
                let mut positions = 0..;
                let wanted = items.extract_if(.., |_| has_bit(*mask, positions.next().unwrap()));
                wanted.for_each(|item| self.claim(item));
            }
            RetainMut(mask, plain) => {
                self.hand_out(node, shape, 0..len, plain);
                retain(node, |position| has_bit(*mask, position));
            }
            Truncate(len) => items.truncate((*len).into()),
            DrainFront(count) => _ = items.drain(..len.min((*count).into())),
            Clear => items.clear(),
            Retain(mask) => retain(node, |position| has_bit(*mask, position)),
            RetainPanics(count) => retain(node, |_| usize::from(*count) < len),
            Index(index, plain) | GetMut(index, plain) => {
                self.hand_out(node, shape, at(index)..at(index) + 1, plain);
            }
            IterMut(plain) => self.hand_out(node, shape, 0..len, plain),
        }
    }

    fn map(&mut self, node: &mut Node, shape: &Shape, op: &MapOp) {
        use MapOp::*;
        let (keys, len) = (node.keys.clone(), node.keys.len());
        let mut insert = |key: u8, new: &New| {
            take(node, key);
            self.or_insert(node, shape, key, *new);
        };
        match op {
            Insert(key, new) => insert(*key, new),
            Extend(first, new) => (*first..first + GROWTH).for_each(|key| insert(key, new)),
            Remove(key) | RemoveByEntry(key) => _ = take(node, *key),
            Claim(key) | ClaimPair(key) => take(node, *key)
                .into_iter()
                .for_each(|value| self.claim(value)),
            Clear | Drain => retain(node, |_| false),
            Retain(mask) => retain(node, |position| has_bit(*mask, keys[position].into())),
            RetainPanics(count) => retain(node, |_| usize::from(*count) < len),
            ExtendPanics(..) => {}
            GetMut(key, plain) => {
                if let Ok(at) = keys.binary_search(key) {
                    self.hand_out(node, shape, at..at + 1, plain);
                }
            }
            OrInsert(key, new, plain) => {
                let at = self.or_insert(node, shape, *key, *new);
                self.hand_out(node, shape, at..at + 1, plain);
            }
            IterMut(plain) => self.hand_out(node, shape, 0..len, plain),
        }
    }

    fn hand_out(&mut self, node: &mut Node, shape: &Shape, range: Range<usize>, plain: &Plain) {
        for element in &mut node.children[range] {
            self.save(element);
            self.events.push(Event::HandedOut(node.id));
            self.wrote(true);
            self.plain(element, shape.child(0), plain);
        }
    }

    fn plain(&mut self, node: &mut Node, shape: &Shape, plain: &Plain) {
        let len = node.children.len();
        match plain {
            Plain::Nothing => {}
            Plain::Inside(index, plain) => {
                if let Some(at) = wrap(*index, len) {
                    self.plain(&mut node.children[at], shape.child(at), plain);
                }
            }
            Plain::Assign(new) => *node = self.factory.make(shape, *new),
            Plain::Exchange => {
                let new = (self.in_hand.take()).unwrap_or_else(|| self.factory.make(shape, EMPTY));
                self.in_hand = Some(mem::replace(node, new));
            }
            Plain::Field(Write::Bad(bad)) => node.bad = *bad,
            Plain::Field(Write::Hits(value)) => node.loose[0] = Some(*value),
            Plain::Field(Write::Port(value)) => node.loose[1] = Some(*value),
            Plain::Transition => node.is_other_variant ^= len > 0,
            Plain::Reverse => node.children.reverse(),
            Plain::Rotate => node.children.rotate_left(len.min(1)),
            Plain::Remove(index) => retain(node, |position| Some(position) != wrap(*index, len)),
        }
    }

    fn save(&mut self, node: &mut Node) {
        node.visit(&mut |node| self.events.push(Event::Saved(node.id)));
    }

    fn claim(&mut self, value: Node) {
        self.events.push(Event::Claimed(self.claims.len()));
        self.claims.push(Claim {
            value,
            asked: false,
            held: true,
            undone: false,
        });
    }
}

fn elements(node: &Node) -> Vec<Id> {
    node.children.iter().map(|child| child.id).collect()
}

fn take(map: &mut Node, key: u8) -> Option<Node> {
    let at = map.keys.binary_search(&key).ok()?;
    map.keys.remove(at);
    Some(map.children.remove(at))
}

/// Keeps the elements of a sequence or map by their positions.
fn retain(node: &mut Node, keep: impl Fn(usize) -> bool) {
    for position in (0..node.children.len())
        .rev()
        .filter(|&position| !keep(position))
    {
        node.children.remove(position);
        if node.kind == Kind::Map {
            node.keys.remove(position);
        }
    }
}
