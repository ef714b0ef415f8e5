//! Enums with `#[rollback(fields)]`, which must do all that a struct does.
//!
//! Two of the variants have fields of the same types. So a log that was undone on the wrong variant
//! would fit there, and only the oracle could tell.

use std::mem;

use unwound::{Edit, Rollback};

use super::holders::ToMut;
use super::structs::{Flawed, Item, is_sound};
use super::{Label, Part, Run, whole_or};
use crate::deep::program::{New, Op, Plain, Step, Write};
use crate::deep::tree::{Kind, Node, Shape};

/// Declares an enum whose variants have the fields that all the structs have, and two more.
macro_rules! phases {
    ($name:ident, $view:ident, port: $port:ident; $first:ty, $second:ty) => {
        #[derive(Clone, Rollback)]
        #[rollback(fields, check = is_sound)]
        pub enum $name {
            Named {
                #[rollback(snapshot)]
                label: Label,
                bad: bool,
                #[rollback(skip)]
                hits: u8,
                #[rollback($port)]
                port: u8,
                first: $first,
                second: $second,
            },
            Tuple(#[rollback(snapshot)] Label, bool, #[rollback(skip)] u8, #[rollback($port)] u8, $first, $second),
            Bare(#[rollback(snapshot)] Label, bool, #[rollback(skip)] u8, #[rollback($port)] u8),
        }

        impl Flawed for $name {
            fn is_bad(&self) -> bool {
                let (Self::Named { bad, .. } | Self::Tuple(_, bad, ..) | Self::Bare(_, bad, ..)) = self;
                *bad
            }
        }

        impl $name {
            const KIND: Kind = Kind::Struct {
                checked: true,
                poisons: matches!(stringify!($port).as_bytes(), b"poison"),
                is_enum: true,
            };

            fn descend(view: $view<'_>, run: &mut Run<'_>, at: u8, steps: &[Step]) {
                match view {
                    $view::Named { first, .. } | $view::Tuple(.., first, _) if at % 2 == 0 => run.descend(first, steps),
                    $view::Named { second, .. } | $view::Tuple(.., second) => run.descend(second, steps),
                    $view::Bare(..) => {}
                }
            }

            /// Moves the fields to the other variant that has them.
            fn transition(self) -> Self {
                match self {
                    Self::Named { label, bad, hits, port, first, second } => Self::Tuple(label, bad, hits, port, first, second),
                    Self::Tuple(label, bad, hits, port, first, second) => Self::Named { label, bad, hits, port, first, second },
                    bare => bare,
                }
            }
        }

        impl Part for $name {
            fn shape() -> Shape {
                Shape { kind: Self::KIND, parts: vec![<$first>::shape(), <$second>::shape()] }
            }

            fn build(node: &Node) -> Self {
                let label = Label::new(node.label);
                let [first, second] = &node.children[..] else {
                    return Self::Bare(label, node.bad, 0, 0);
                };
                let tuple = Self::Tuple(label, node.bad, 0, 0, Part::build(first), Part::build(second));
                if node.is_other_variant { tuple.transition() } else { tuple }
            }

            fn seen(&self) -> Node {
                let (Self::Named { label, bad, hits, port, .. }
                | Self::Tuple(label, bad, hits, port, ..)
                | Self::Bare(label, bad, hits, port)) = self;
                let children = match self {
                    Self::Named { first, second, .. } | Self::Tuple(.., first, second) => vec![first.seen(), second.seen()],
                    Self::Bare(..) => Vec::new(),
                };
                Node {
                    label: label.0,
                    bad: *bad,
                    loose: [Some(*hits), Some(*port)],
                    is_other_variant: matches!(self, Self::Named { .. }),
                    ..Node::new(Self::KIND, Vec::new(), children)
                }
            }

            fn enter(tx: &mut Edit<'_, Self>, run: &mut Run<'_>, at: u8, _: Option<New>, steps: &[Step]) {
                Self::descend(tx.fields(), run, at, steps);
            }

            fn enter_for_good(tx: Edit<'_, Self>, run: &mut Run<'_>, at: u8, steps: &[Step]) {
                Self::descend(Edit::into_fields(tx), run, at, steps);
            }

            fn op(tx: &mut Edit<'_, Self>, run: &mut Run<'_>, op: &Op) {
                whole_or!(tx, run, op, Op::Field(write) => {
                    let ($view::Named { mut bad, mut hits, mut port, .. }
                    | $view::Tuple(_, mut bad, mut hits, mut port, ..)
                    | $view::Bare(_, mut bad, mut hits, mut port)) = tx.fields();
                    match *write {
                        Write::Bad(value) => *bad = value,
                        Write::Hits(value) => *hits = value,
                        Write::Port(value) => *port = value,
                    }
                })
            }

            fn plain(&mut self, run: &mut Run<'_>, plain: &Plain) {
                match (plain, self) {
                    (Plain::Transition, this) => {
                        *this = mem::replace(this, Self::Bare(Label::new(0), false, 0, 0)).transition();
                    }
                    (Plain::Field(write), Self::Named { bad, hits, port, .. }
                    | Self::Tuple(_, bad, hits, port, ..)
                    | Self::Bare(_, bad, hits, port)) => match *write {
                        Write::Bad(value) => *bad = value,
                        Write::Hits(value) => *hits = value,
                        Write::Port(value) => *port = value,
                    },
                    (Plain::Inside(at, plain), Self::Named { first, second, .. } | Self::Tuple(.., first, second)) => {
                        if at % 2 == 0 { run.plain(first, plain) } else { run.plain(second, plain) }
                    }
                    (Plain::Inside(..), Self::Bare(..)) => {}
                    _ => unreachable!("{plain:?} is not for an enum"),
                }
            }
        }
    };
}

// Its `poison` fields are all in the enum that it holds, or in elements.
phases!(Machine, MachineFields, port: skip; Phase, Vec<Phase>);
phases!(Phase, PhaseFields, port: poison; Vec<Item>, Option<Item>);
// A plain `&mut` to it does not poison.
phases!(Stage, StageFields, port: skip; Vec<Item>, Option<Item>);
