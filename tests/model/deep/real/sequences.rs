//! Each call on a `Vec` and a `VecDeque`.

use std::collections::VecDeque;
use std::mem;

use unwound::Edit;

use super::{Label, Part, Run, doomed, panics, reject, then_panic, whole_or};
use crate::config::quietly;
use crate::deep::program::{GROWTH, New, Op, Plain, SequenceOp, Step, has_bit, wrap};
use crate::deep::tree::{Kind, Node, Shape};

/// Takes the names of the methods that differ, and the calls at the front.
macro_rules! sequence {
    ($type:ident: $push:ident, $pop:ident, $swap_remove:ident,
     |$tx:ident, $value:ident| $push_front:expr, $pop_front:expr) => {
        impl<T: Part> Part for $type<T> {
            fn shape() -> Shape {
                Shape { kind: Kind::Sequence, parts: vec![T::shape()] }
            }

            fn build(node: &Node) -> Self {
                node.children.iter().map(T::build).collect()
            }

            fn seen(&self) -> Node {
                Node::new(Kind::Sequence, Vec::new(), self.iter().map(T::seen).collect())
            }

            fn enter(tx: &mut Edit<'_, Self>, run: &mut Run<'_>, at: u8, _: Option<New>, steps: &[Step]) {
                if let Some(at) = wrap(at, tx.len()) {
                    run.descend(tx.edit(at).unwrap(), steps);
                }
            }

            fn enter_for_good(tx: Edit<'_, Self>, run: &mut Run<'_>, at: u8, steps: &[Step]) {
                if let Some(at) = wrap(at, tx.len()) {
                    run.descend(tx.into_edit(at).unwrap(), steps);
                }
            }

            fn op($tx: &mut Edit<'_, Self>, run: &mut Run<'_>, op: &Op) {
                use SequenceOp::*;
                let len = $tx.len();
                let at = |index: &u8| usize::from(*index) % len;
                whole_or!($tx, run, op, Op::Sequence(op) => match op {
                    Push(new) => $tx.$push(run.make(*new)),
                    PushFront(new) => {
                        let $value = run.make(*new);
                        $push_front;
                    }
                    Insert(index, new) => $tx.insert(len.min((*index).into()), run.make(*new)),
                    Extend(new) => $tx.extend((0..GROWTH).map(|_| run.make::<T>(*new))),
                    Append(new) => $tx.append(&mut (0..GROWTH).map(|_| run.make(*new)).collect()),
                    ClaimFront => run.hold($tx.claim_front()),
                    ClaimBack => run.hold($tx.claim_back()),
                    ClaimIf(mask) => {
                        let mut positions = 0..;
                        run.hold($tx.claim_if(|_| has_bit(*mask, positions.next().unwrap())));
                    }
                    RetainMut(mask, plain) => {
                        let mut positions = 0..;
                        $tx.retain_mut(|item| {
                            run.plain(item, plain);
                            has_bit(*mask, positions.next().unwrap())
                        });
                    }
                    Resize(new) => $tx.resize(len + usize::from(GROWTH), run.make(*new)),
                    ExtendPanics(new) => {
                        let values = (0..GROWTH).map(|_| doomed::<T>(*new));
                        assert!(panics(|| $tx.extend(then_panic(values))));
                    }
                    ResizePanics => {
                        let value = clones_only_once();
                        assert!(panics(|| $tx.resize(len + usize::from(GROWTH), value)));
                    }
                    SwapOutOfRange => assert!(quietly(|| $tx.swap(0, len)).is_err()),
                    Pop => _ = $tx.$pop(),
                    Truncate(len) => $tx.truncate((*len).into()),
                    DrainFront(count) => drop($tx.drain(..len.min((*count).into()))),
                    Clear => $tx.clear(),
                    Retain(mask) => {
                        let mut positions = 0..;
                        $tx.retain(|_| has_bit(*mask, positions.next().unwrap()));
                    }
                    RetainPanics(count) => {
                        let mut keep = reject(*count);
                        assert_eq!(panics(|| $tx.retain(|_| keep())), usize::from(*count) < len);
                    }
                    IterMut(plain) => $tx.iter_mut().for_each(|item| run.plain(item, plain)),
                    _ if len == 0 => {}
                    Replace(index, new) => _ = $tx.replace(at(index), run.make(*new)),
                    PopFront => _ = $pop_front,
                    Remove(index) => _ = $tx.remove(at(index)),
                    SwapRemove(index) => _ = $tx.$swap_remove(at(index)),
                    Swap(a, b) => $tx.swap(at(a), at(b)),
                    Claim(index) => run.hold($tx.claim(at(index))),
                    Index(index, plain) => run.plain(&mut $tx[at(index)], plain),
                    GetMut(index, plain) => run.plain($tx.get_mut(at(index)).unwrap(), plain),
                })
            }

            fn plain(&mut self, run: &mut Run<'_>, plain: &Plain) {
                let mut items = Vec::from_iter(mem::take(self));
                run.rearrange(&mut items, plain);
                self.extend(items);
            }
        }
    };
}

sequence!(Vec: push, pop, swap_remove, |tx, value| tx.insert(0, value), tx.remove(0));
sequence!(VecDeque: push_back, pop_back, swap_remove_back, |tx, value| tx.push_front(value), tx.pop_front());

/// A value whose second clone panics.
fn clones_only_once<T: Part>() -> T {
    let before = Label::live();
    let value = doomed(New { len: 1, bad: None });
    Label::panic_after_clones(Label::live() - before);
    value
}
