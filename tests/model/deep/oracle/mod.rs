//! What a program should do, worked out on a plain tree that is cloned and restored.

mod ops;
mod rules;

use super::program::{New, Step, wrap};
use super::tree::{Factory, Id, Kind, Node, Shape};
use super::{Ending, Outcome};
use crate::ending::Exit;
use rules::{Chain, Checks, Event};

struct Claim {
    value: Node,
    asked: bool,
    held: bool,
    undone: bool,
}

/// A [`Step::Panic`] is on its way up.
struct Unwinding;

/// One transaction.
pub struct Oracle<'f> {
    factory: &'f mut Factory,
    strict: bool,
    chain: Chain,
    events: Vec<Event>,
    claims: Vec<Claim>,
    poisoned: bool,
    /// The values that nothing is known of. Once there is one, no more steps run.
    unknown: Vec<Id>,
    trace: Vec<Node>,
    /// Each value on the way down, before and after each step.
    versions: Vec<Node>,
    in_hand: Option<Node>,
}

impl<'f> Oracle<'f> {
    pub fn new(factory: &'f mut Factory, strict: bool) -> Self {
        Self {
            factory,
            strict,
            chain: Vec::new(),
            events: Vec::new(),
            claims: Vec::new(),
            poisoned: false,
            unknown: Vec::new(),
            trace: Vec::new(),
            versions: Vec::new(),
            in_hand: None,
        }
    }

    /// Where the checks may go either way, they go as they `really` did.
    pub fn transact(
        mut self,
        mut state: Node,
        shape: &Shape,
        (steps, exit): (&[Step], Exit),
        really: Ending,
    ) -> Outcome {
        let before = state.clone();
        let finished = self.enter(&mut state, shape, 0, steps).is_ok() && exit == Exit::Commit;
        let refused = self.poisoned
            || (self.claims.iter()).any(|claim| claim.asked && !claim.held && !claim.undone)
            || match rules::checks(&state, &self.events) {
                Checks::MustPass => false,
                Checks::Open => really != Ending::Committed,
                Checks::MustFail => true,
            };
        if !finished || refused {
            state = self.undo(before, 0);
            for version in &mut self.versions {
                version.visit(&mut |node| node.loose = [None; 2]);
            }
            self.list_versions(&mut state);
        }
        let ending = match (finished, refused) {
            (false, _) => Ending::Left,
            (true, false) => Ending::Committed,
            (true, true) if self.poisoned => Ending::Poisoned,
            (true, true) => Ending::Violated,
        };
        let held = self.claims.into_iter().filter(|claim| claim.held);
        Outcome {
            trace: self.trace,
            ending,
            poisoned: self.poisoned,
            is_last: !self.unknown.is_empty(),
            claims: held
                .map(|claim| (!claim.undone).then_some(claim.value))
                .collect(),
            state,
        }
    }

    /// Gives each unknown value its versions. An unknown value inside one has its own.
    fn list_versions(&mut self, node: &mut Node) {
        node.unknown = self.unknown.contains(&node.id);
        if !node.unknown {
            return (node.children.iter_mut()).for_each(|child| self.list_versions(child));
        }
        node.children.clear();
        for version in &mut self.versions {
            version.visit(&mut |seen| {
                if seen.id == node.id && !seen.unknown && !node.versions.contains(seen) {
                    node.versions.push(seen.clone());
                }
            });
        }
        let children = node.versions.iter_mut().flat_map(|one| &mut one.children);
        children.for_each(|child| self.list_versions(child));
    }

    /// Undoes the events from `start` on, and returns what becomes of the value `before` them.
    fn undo(&mut self, mut before: Node, start: usize) -> Node {
        let undone = self.events.split_off(start);
        self.poisoned |= self.strict;
        for event in &undone {
            match *event {
                Event::Irreversible => self.poisoned = true,
                Event::Abandoned(id) => self.unknown.push(id),
                Event::Claimed(number) => self.claims[number].undone = true,
                _ => {}
            }
        }
        before.visit(&mut |node| node.unknown = self.unknown.contains(&node.id));
        self.events
            .extend(rules::keep_loose_writes(&mut before, &undone));
        before
    }

    fn enter(
        &mut self,
        node: &mut Node,
        shape: &Shape,
        part: usize,
        steps: &[Step],
    ) -> Result<(), Unwinding> {
        self.chain.push((node.id, part));
        let result = self.run(node, shape, steps);
        self.chain.pop();
        result
    }

    fn run(&mut self, node: &mut Node, shape: &Shape, steps: &[Step]) -> Result<(), Unwinding> {
        for step in steps {
            self.versions.push(node.clone());
            let result = self.step(node, shape, step);
            self.versions.push(node.clone());
            result?;
            if !self.unknown.is_empty() {
                break;
            }
            if let Step::Do(_) | Step::Savepoint(..) = step {
                self.trace.push(node.clone());
            }
        }
        Ok(())
    }

    fn step(&mut self, node: &mut Node, shape: &Shape, step: &Step) -> Result<(), Unwinding> {
        match step {
            Step::Enter(index, steps) => {
                let at = match node.kind {
                    Kind::Map => node.keys.binary_search(index).ok(),
                    _ => wrap(*index, node.children.len()),
                };
                if let Some(at) = at {
                    self.enter(
                        &mut node.children[at],
                        shape.child(at),
                        shape.part_of(at),
                        steps,
                    )?;
                }
            }
            Step::EnterEntry(key, new, steps) => {
                let is_new = !node.keys.contains(key);
                let at = self.or_insert(node, shape, *key, *new);
                if is_new {
                    self.wrote(true);
                    // The manual leaves open whether this is a write to the element too.
                    self.wrote_whole(&node.children[at], 0, false);
                }
                self.enter(&mut node.children[at], shape.child(at), 0, steps)?;
            }
            Step::Exchange(a, b) => {
                self.run(node, shape, &Step::of_exchange(*a, *b))?;
                self.in_hand = None;
            }
            Step::Savepoint(steps, exit) => {
                let (before, start) = (node.clone(), self.events.len());
                let result = self.run(node, shape, steps);
                if result.is_err() || *exit != Exit::Commit {
                    *node = self.undo(before, start);
                }
                result?;
            }
            Step::Catch(steps) => _ = self.run(node, shape, steps),
            Step::Panic => return Err(Unwinding),
            Step::AskClaim | Step::DropClaim => {
                match (self.claims.iter_mut().rfind(|claim| claim.held), step) {
                    (Some(claim), Step::AskClaim) => claim.asked = true,
                    (Some(claim), _) => claim.held = false,
                    (None, _) => {}
                }
            }
            Step::Do(op) => self.op(node, shape, op),
        }
        Ok(())
    }

    /// Notes a write to the current value.
    fn wrote(&mut self, sure: bool) {
        let chain = self.chain.clone();
        self.events.push(Event::Wrote { chain, sure });
    }

    /// Notes a write to all of a child: to it and the structs in its fields, but not to elements.
    fn wrote_whole(&mut self, child: &Node, part: usize, sure: bool) {
        self.chain.push((child.id, part));
        self.wrote(sure);
        self.wrote_fields(child, sure);
        self.chain.pop();
    }

    fn wrote_fields(&mut self, node: &Node, sure: bool) {
        if node.is_struct() {
            for (part, field) in node.children.iter().enumerate() {
                self.wrote_whole(field, part, sure);
            }
        }
    }

    /// The position of `key`, which is inserted if it is missing.
    fn or_insert(&mut self, map: &mut Node, shape: &Shape, key: u8, new: New) -> usize {
        map.keys.binary_search(&key).unwrap_or_else(|at| {
            map.keys.insert(at, key);
            map.children
                .insert(at, self.factory.make(shape.child(0), new));
            at
        })
    }
}
