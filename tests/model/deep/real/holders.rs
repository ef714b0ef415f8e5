//! Each call on an `Option`, a `Box`, an array, a boxed slice and a tuple.

use std::{mem, slice};

use unwound::rollback::Snapshot;
use unwound::{Edit, Rollback};

use super::{Part, Run, whole_or};
use crate::deep::program::{New, Op, Plain, Step, wrap};
use crate::deep::tree::{Kind, Node, Shape};

/// Gives `DerefMut` the name that it has on the other edits.
pub trait ToMut<T> {
    fn to_mut(&mut self) -> &mut T;
}

impl<T: Clone> ToMut<T> for Edit<'_, T, Snapshot<T>> {
    fn to_mut(&mut self) -> &mut T {
        self
    }
}

macro_rules! holder {
    (
        $type:ty, $least:literal..=$most:literal, build: |$parts:ident| $build:expr,
        parts: |$this:ident| $as_slice:expr, $as_mut_slice:expr,
        edit: |$tx:ident, $at:pat_param| $edit:expr, $into_edit:expr $(, claim: $claim:expr)?
    ) => {
        impl<T: Part> Part for $type {
            fn shape() -> Shape {
                Shape { kind: Kind::Holder { least: $least, most: $most }, parts: vec![T::shape()] }
            }

            fn build(node: &Node) -> Self {
                let $parts = &mut node.children.iter().map(T::build);
                $build
            }

            fn seen(&self) -> Node {
                let ($this, kind) = (self, Kind::Holder { least: $least, most: $most });
                Node::new(kind, Vec::new(), $as_slice.iter().map(T::seen).collect())
            }

            fn enter($tx: &mut Edit<'_, Self>, run: &mut Run<'_>, at: u8, _: Option<New>, steps: &[Step]) {
                let $this: &Self = $tx;
                if let Some($at) = wrap(at, $as_slice.len()) {
                    run.descend($edit, steps);
                }
            }

            fn enter_for_good($tx: Edit<'_, Self>, run: &mut Run<'_>, at: u8, steps: &[Step]) {
                let $this: &Self = &$tx;
                if let Some($at) = wrap(at, $as_slice.len()) {
                    run.descend($into_edit, steps);
                }
            }

            fn op($tx: &mut Edit<'_, Self>, run: &mut Run<'_>, op: &Op) {
                whole_or!($tx, run, op, Op::ClaimContent => { $(run.hold($claim))? })
            }

            fn plain(&mut self, run: &mut Run<'_>, plain: &Plain) {
                let $this = self;
                run.reorder::<T>($as_mut_slice, plain);
            }
        }
    };
}

holder! {
    Option<T>, 0..=1, build: |parts| parts.next(),
    parts: |this| this.as_slice(), this.as_mut_slice(),
    edit: |tx, _| tx.edit().unwrap(), tx.into_edit().unwrap(), claim: tx.claim()
}

holder! {
    Box<T>, 1..=1, build: |parts| Box::new(parts.next().unwrap()),
    parts: |this| slice::from_ref(&**this), slice::from_mut(this),
    edit: |tx, _| tx.edit(), Edit::into_content(tx)
}

holder! {
    [T; 2], 2..=2, build: |parts| [(); 2].map(|()| parts.next().unwrap()),
    parts: |this| this, this,
    edit: |tx, at| tx.edit(at).unwrap(), tx.into_edit(at).unwrap()
}

holder! {
    Box<[T]>, 0..=3, build: |parts| parts.collect(),
    parts: |this| this, this,
    edit: |tx, at| tx.edit(at).unwrap(), tx.into_edit(at).unwrap()
}

holder! {
    (u8, T), 1..=1, build: |parts| (0, parts.next().unwrap()),
    parts: |this| slice::from_ref(&this.1), slice::from_mut(&mut this.1),
    edit: |tx, _| tx.fields().1, Edit::into_fields(tx).1
}

/// Two fields of one type, whose values can change places.
#[derive(Clone, Rollback)]
pub struct Twins<T>(T, T);

const PAIR: Kind = Kind::Holder { least: 2, most: 2 };

impl<T: Part> Part for Twins<Vec<T>> {
    fn shape() -> Shape {
        let (kind, parts) = (PAIR, vec![Vec::<T>::shape()]);
        Shape { kind, parts }
    }

    fn build(node: &Node) -> Self {
        Self(
            Part::build(&node.children[0]),
            Part::build(&node.children[1]),
        )
    }

    fn seen(&self) -> Node {
        Node::new(PAIR, Vec::new(), vec![self.0.seen(), self.1.seen()])
    }

    fn enter(tx: &mut Edit<'_, Self>, run: &mut Run<'_>, at: u8, _: Option<New>, steps: &[Step]) {
        let TwinsFields(first, second) = tx.fields();
        run.steps(&mut [first, second][usize::from(at) % 2], steps);
    }

    fn op(tx: &mut Edit<'_, Self>, run: &mut Run<'_>, op: &Op) {
        whole_or!(tx, run, op, Op::ClaimContent => {})
    }

    fn plain(&mut self, run: &mut Run<'_>, plain: &Plain) {
        let mut both = [mem::take(&mut self.0), mem::take(&mut self.1)];
        run.reorder(&mut both, plain);
        [self.0, self.1] = both;
    }
}
