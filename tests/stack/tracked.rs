//! How deep tracked state may be.

use support::{fail, on_a_stack_of};
use unwound::tracked::{Deep, Tracked};
use unwound::{Rollback, TxMutex};

#[derive(Clone, Default, Rollback)]
#[rollback(tracked, check = Self::is_small)]
struct Node {
    visits: u32,
    name: String,
    children: Tracked<Vec<Node>, Deep>,
    named: Tracked<std::collections::HashMap<u8, Node>, Deep>,
}

impl Node {
    fn is_small(&self) -> Result<(), &'static str> {
        (self.visits < 9).then_some(()).ok_or("too many")
    }
}

/// Visits each node of a chain of 600, whose links are in a `Vec` or in a map, and returns the last.
fn visit(mut node: &mut Node, in_map: bool) -> &mut Node {
    for _ in 0..600 {
        node.visits += 1;
        node = if in_map {
            node.named.entry(0).or_default()
        } else {
            node.children.resize_with(1, Node::default);
            &mut node.children[0]
        };
    }
    node
}

#[test]
fn a_tree_of_600_levels_commits_and_rolls_back_in_2_mib() {
    for in_map in [false, true] {
        on_a_stack_of(2 << 20, || {
            let lock = TxMutex::new(Node::default());
            (0..2).for_each(|_| lock.update(|tx| visit(tx, in_map).visits += 1).unwrap());
            _ = lock.transact(|tx| (visit(tx, in_map).name.push('x'), fail()).1);
            support::violation_of(lock.update(|tx| visit(tx, in_map).visits = 9));
            let mut root = lock.into_inner().ok().unwrap();
            assert_eq!(root.visits, 2);
            let last = visit(&mut root, in_map);
            assert_eq!((last.visits, &*last.name), (2, ""));
        });
    }
}
