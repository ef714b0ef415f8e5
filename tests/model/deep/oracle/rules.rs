//! What the manual promises, as functions of what a transaction or savepoint did.

use std::collections::{HashMap, HashSet};

use crate::deep::tree::{Id, Kind, Node, Shape};

/// The way down from the root: each value's identity, and which part of its parent's type it is.
pub type Chain = Vec<(Id, usize)>;

/// Something that was done, and has not been undone.
pub enum Event {
    /// A write through an `Edit`, and so to each value on the way down to it. It is not `sure` if
    /// it changed nothing, or only a `skip` field: a check may then run, but need not.
    Wrote {
        chain: Chain,
        sure: bool,
    },
    /// A write through an `Edit` to one of a struct's [`Node::loose`] fields.
    Loose {
        id: Id,
        field: usize,
        value: Option<u8>,
    },
    /// This value will come back whole: it was cloned, or moved aside by `set`.
    Saved(Id),
    /// This value, or an element of it, was handed out as a plain `&mut`.
    HandedOut(Id),
    Irreversible,
    /// `irreversible` was called on this value.
    Abandoned(Id),
    /// The claim with this number was made.
    Claimed(usize),
}

/// Puts the writes that a rollback leaves into `before`, and returns them.
pub fn keep_loose_writes(before: &mut Node, events: &[Event]) -> Vec<Event> {
    let (mut left, mut saved) = (HashMap::new(), HashSet::new());
    for event in events {
        match *event {
            Event::Loose { id, field, value } if !saved.contains(&id) => {
                left.insert((id, field), value);
            }
            // "Whole" may mean as it was at the start, or as it was when it was saved.
            Event::Saved(id) if saved.insert(id) => {
                for field in 0..2 {
                    left.entry((id, field)).and_modify(|value| *value = None);
                }
            }
            _ => {}
        }
    }
    let mut kept = Vec::new();
    before.visit(&mut |node| {
        for (field, slot) in node.loose.iter_mut().enumerate() {
            if let Some(&value) = left.get(&(node.id, field)) {
                *slot = value;
                kept.push(Event::Loose {
                    id: node.id,
                    field,
                    value,
                });
            }
        }
    });
    kept
}

/// Whether `to_mut` on this type counts as a write to a `poison` field.
pub fn exposes_poison(shape: &Shape) -> bool {
    match shape.kind {
        Kind::Struct { poisons, .. } => poisons || shape.parts.iter().any(exposes_poison),
        Kind::Sequence | Kind::Map | Kind::Holder { .. } => false,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Checks {
    MustPass,
    Open,
    MustFail,
}

pub fn checks(root: &Node, events: &[Event]) -> Checks {
    let handed_out: HashSet<Id> = (events.iter())
        .filter_map(|event| match event {
            Event::HandedOut(id) => Some(*id),
            _ => None,
        })
        .collect();
    let mut blame = Blame::default();
    for event in events {
        let Event::Wrote { chain, sure } = event else {
            continue;
        };
        let (mut path, mut is_lost) = (Vec::new(), false);
        for &(id, part) in chain {
            path.push(part);
            *blame.written.entry(id).or_default() |= sure;
            if is_lost {
                blame.lost.insert(path.clone());
            }
            is_lost |= handed_out.contains(&id);
        }
    }
    blame.judge(root, &mut vec![0], false)
}

#[derive(Default)]
struct Blame {
    /// The values that were written, and whether surely.
    written: HashMap<Id, bool>,
    /// The paths in the type where a written value may have moved unseen, behind a plain `&mut`.
    lost: HashSet<Vec<usize>>,
}

impl Blame {
    /// An element is bad if a struct in its fields is, so those are lost when it is.
    fn judge(&self, node: &Node, path: &mut Vec<usize>, in_lost_struct: bool) -> Checks {
        let is_lost = node.is_struct() && (in_lost_struct || self.lost.contains(path));
        let fails = node.bad && matches!(node.kind, Kind::Struct { checked: true, .. });
        let mut verdict = match self.written.get(&node.id) {
            Some(true) if fails => Checks::MustFail,
            Some(false) if fails => Checks::Open,
            None if fails && is_lost => Checks::Open,
            _ => Checks::MustPass,
        };
        for (index, child) in node.children.iter().enumerate() {
            path.push(if node.is_struct() { index } else { 0 });
            verdict = verdict.max(self.judge(child, path, is_lost));
            path.pop();
        }
        verdict
    }
}
