//! The state: collections of structs of collections, three deep.

use std::collections::{BTreeMap, VecDeque};

use unwound::{Edit, Rollback};

use super::enums::{Phase, Stage};
use super::maps::Table;
use super::{Label, Part, Run, whole_or};
use crate::deep::program::{New, Op, Plain, Step, Write, wrap};
use crate::deep::tree::{Kind, Node, Shape};

/// Declares a struct with the fields that all have, and then its own.
macro_rules! part {
    ($name:ident, port: $port:ident $(, check: $check:path)?; $($field:ident: $type:ty),*) => {
        #[derive(Clone, Rollback)]
        $(#[rollback(check = $check)])?
        pub struct $name {
            #[rollback(snapshot)]
            label: Label,
            bad: bool,
            #[rollback(skip)]
            hits: u8,
            #[rollback($port)]
            port: u8,
            $($field: $type,)*
        }

        impl Flawed for $name {
            fn is_bad(&self) -> bool {
                self.bad
            }
        }

        impl $name {
            const FIELDS: &[&str] = &[$(stringify!($field)),*];
            const KIND: Kind = Kind::Struct {
                checked: !concat!($(stringify!($check))?).is_empty(),
                poisons: matches!(stringify!($port).as_bytes(), b"poison"),
                is_enum: false,
            };
        }

        #[allow(unused_variables, unused_mut, reason = "a struct may have no fields of its own")]
        impl Part for $name {
            fn shape() -> Shape {
                Shape { kind: Self::KIND, parts: vec![$(<$type>::shape()),*] }
            }

            fn build(node: &Node) -> Self {
                let mut children = node.children.iter();
                Self {
                    label: Label::new(node.label),
                    bad: node.bad,
                    hits: 0,
                    port: 0,
                    $($field: Part::build(children.next().unwrap()),)*
                }
            }

            fn seen(&self) -> Node {
                Node {
                    label: self.label.0,
                    bad: self.bad,
                    loose: [Some(self.hits), Some(self.port)],
                    ..Node::new(Self::KIND, Vec::new(), vec![$(self.$field.seen()),*])
                }
            }

            fn enter(tx: &mut Edit<'_, Self>, run: &mut Run<'_>, at: u8, _: Option<New>, steps: &[Step]) {
                $(if field(Self::FIELDS, at) == stringify!($field) {
                    run.descend(tx.fields().$field, steps);
                })*
            }

            fn enter_for_good(tx: Edit<'_, Self>, run: &mut Run<'_>, at: u8, steps: &[Step]) {
                let fields = Edit::into_fields(tx);
                $(if field(Self::FIELDS, at) == stringify!($field) {
                    run.descend(fields.$field, steps);
                })*
            }

            fn op(tx: &mut Edit<'_, Self>, run: &mut Run<'_>, op: &Op) {
                whole_or!(tx, run, op, Op::Field(write) => match *write {
                    Write::Bad(bad) => *tx.fields().bad = bad,
                    Write::Hits(hits) => *tx.fields().hits = hits,
                    Write::Port(port) => *tx.fields().port = port,
                })
            }

            fn plain(&mut self, run: &mut Run<'_>, plain: &Plain) {
                match plain {
                    Plain::Field(Write::Bad(bad)) => self.bad = *bad,
                    Plain::Field(Write::Hits(hits)) => self.hits = *hits,
                    Plain::Field(Write::Port(port)) => self.port = *port,
                    $(Plain::Inside(at, plain) if field(Self::FIELDS, *at) == stringify!($field) => {
                        run.plain(&mut self.$field, plain);
                    })*
                    _ => unreachable!("{plain:?} is not for one of {:?}", Self::FIELDS),
                }
            }
        }
    };
}

pub type Queues = BTreeMap<u8, VecDeque<Item>>;

part!(World, port: poison, check: is_sound; zones: Table<Zone>, queues: Queues, bins: Vec<Bin>);
// Its only `poison` field is in a nested struct.
part!(Zone, port: skip, check: is_sound; gate: Item, shelves: VecDeque<Shelf>);
part!(Shelf, port: poison, check: is_sound; items: Vec<Item>);
part!(Item, port: poison, check: is_sound;);
// It has no check or `poison` field, but its elements do.
part!(Bin, port: skip; rows: Vec<Vec<Item>>, memos: Table<Vec<Memo>>);
// No check is anywhere in it, so a log may take short cuts.
part!(Memo, port: poison;);
part!(Rack, port: skip, check: is_sound;
    spare: Option<Vec<Item>>, boxed: Box<Item>, grid: [Option<Item>; 2],
    slice: Box<[Item]>, pair: (u8, Item), list: Vec<Option<Item>>);
part!(Plant, port: skip, check: is_sound; stage: Stage, stages: Table<Stage>, phase: Phase);
// An array of collections, whose logs hold positions and keys.
part!(Shards, port: skip; maps: [Table<Item>; 2], lists: Box<[Vec<Item>]>);

pub trait Flawed {
    fn is_bad(&self) -> bool;
}

pub fn is_sound(value: &impl Flawed) -> Result<(), &'static str> {
    if value.is_bad() { Err("bad") } else { Ok(()) }
}

fn field(names: &[&'static str], at: u8) -> &'static str {
    names[wrap(at, names.len()).unwrap()]
}
