//! Any state as a plain tree: what the oracle works on, and what the real state is compared as.

use super::program::New;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// `poisons` says whether its `port` is a `poison` field, or a second `skip` field.
    Struct {
        checked: bool,
        poisons: bool,
        /// An enum has two variants with all its parts, and a third with none.
        is_enum: bool,
    },
    Sequence,
    Map,
    /// A plain value with parts, such as an `Option` or an array, and how many it may have.
    Holder {
        least: u8,
        most: u8,
    },
}

impl Kind {
    pub const OPTION: Self = Self::Holder { least: 0, most: 1 };
}

/// A type. Its parts are a struct's fields, or a collection's one type of element.
#[derive(Debug)]
pub struct Shape {
    pub kind: Kind,
    pub parts: Vec<Shape>,
}

impl Shape {
    /// Which part describes the child at `index`.
    pub fn part_of(&self, index: usize) -> usize {
        index % self.parts.len()
    }

    pub fn child(&self, index: usize) -> &Self {
        &self.parts[self.part_of(index)]
    }
}

/// An identity, which follows a value as it moves. Only the oracle knows it.
pub type Id = usize;

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub id: Id,
    pub kind: Kind,
    /// Tells structs apart in the real state. A clone has the same label, but another identity.
    pub label: usize,
    /// Whether a struct's check fails, if it has one.
    pub bad: bool,
    /// A struct's `hits` and `port`, which are not undone. `None` where the manual leaves it open.
    pub loose: [Option<u8>; 2],
    /// Which of an enum's two full variants it is.
    pub is_other_variant: bool,
    /// A map's keys in order, one for each child.
    pub keys: Vec<u8>,
    pub children: Vec<Node>,
    /// It was written by `irreversible`, and the scope failed.
    pub unknown: bool,
    /// If so, it is as one of these. Anything else would come of undoing a log that is void.
    pub versions: Vec<Node>,
}

impl Node {
    pub fn new(kind: Kind, keys: Vec<u8>, children: Vec<Self>) -> Self {
        Self {
            id: 0,
            kind,
            label: 0,
            bad: false,
            loose: [Some(0); 2],
            is_other_variant: false,
            keys,
            children,
            unknown: false,
            versions: Vec::new(),
        }
    }

    pub fn is_struct(&self) -> bool {
        matches!(self.kind, Kind::Struct { .. })
    }

    /// Visits this node and all below it.
    pub fn visit(&mut self, f: &mut impl FnMut(&mut Self)) {
        f(self);
        self.children.iter_mut().for_each(|child| child.visit(f));
    }

    /// Whether the real state `seen` is one that this node allows.
    pub fn allows(&self, seen: &Self) -> bool {
        if self.unknown {
            return self.versions.is_empty() || self.versions.iter().any(|one| one.allows(seen));
        }
        let mut loose = self.loose.iter().zip(seen.loose);
        (self.label, self.bad, &self.keys) == (seen.label, seen.bad, &seen.keys)
            && self.is_other_variant == seen.is_other_variant
            && loose.all(|(ours, theirs)| ours.is_none() || *ours == theirs)
            && self.children.len() == seen.children.len()
            && (self.children.iter().zip(&seen.children)).all(|(ours, theirs)| ours.allows(theirs))
    }
}

/// Makes values. The oracle and the real run have one each, and so give the same labels.
#[derive(Default)]
pub struct Factory {
    labels: usize,
    ids: Id,
}

impl Factory {
    pub fn make(&mut self, shape: &Shape, new: New) -> Node {
        let mut node = self.grow(shape, new.len);
        let mut structs = 0;
        node.visit(&mut |node| {
            if node.is_struct() {
                node.bad = new.bad == Some(structs);
                structs += 1;
            }
        });
        self.copy(&node)
    }

    /// The same value, with new identities.
    pub fn copy(&mut self, node: &Node) -> Node {
        let mut copy = node.clone();
        copy.visit(&mut |node| {
            self.ids += 1;
            node.id = self.ids;
        });
        copy
    }

    fn grow(&mut self, shape: &Shape, len: u8) -> Node {
        let (count, keys) = match shape.kind {
            Kind::Struct { is_enum: true, .. } if len == 0 => (0, Vec::new()),
            Kind::Struct { .. } => (shape.parts.len(), Vec::new()),
            Kind::Sequence => (len.into(), Vec::new()),
            Kind::Holder { least, most } => (len.clamp(least, most).into(), Vec::new()),
            Kind::Map => (len.into(), (0..len).collect()),
        };
        let children = (0..count).map(|index| self.grow(shape.child(index), len));
        let mut node = Node::new(shape.kind, keys, children.collect());
        if node.is_struct() {
            self.labels += 1;
            node.label = self.labels;
        }
        if let Kind::Struct { is_enum: true, .. } = shape.kind {
            node.is_other_variant = count > 0 && node.label.count_ones() % 2 == 1;
        }
        node
    }
}
