//! Deep and wide state, on the stack of an ordinary thread and within rustc's default limits.

use std::collections::HashMap;
use std::time::Duration;

use support::{boom, fail, on_a_stack_of};
use unwound::{Condvar, Edit, Error, Rollback, TxMutex};

use crate::chains::{self, Plan, follow};

const STACK: usize = 2 << 20;

/// The depth that the manual calls safe.
const SAFE_DEPTH: usize = if cfg!(debug_assertions) { 600 } else { 1_650 };

macro_rules! safe_depths {
    ($($(#[$cfg:meta])? $test:ident: $chain:ident, $levels:expr;)*) => {$(
        $(#[$cfg])?
        #[test]
        fn $test() {
            for plan in Plan::ALL {
                on_a_stack_of(STACK, || follow::<chains::$chain>(plan, $levels));
            }
        }
    )*};
}

safe_depths! {
    the_safe_depth_holds_through_a_vec: InVec, SAFE_DEPTH;
    the_safe_depth_holds_through_a_deque: InDeque, SAFE_DEPTH;
    the_safe_depth_holds_through_a_hash_map: InHashMap, SAFE_DEPTH;
    the_safe_depth_holds_through_a_tree: InTree, SAFE_DEPTH;
    the_safe_depth_holds_through_an_option_of_a_box: InOption, SAFE_DEPTH;
    the_safe_depth_holds_through_a_boxed_slice: InSlice, SAFE_DEPTH;
    a_box_in_an_enum_counts_as_two_levels: InEnum, SAFE_DEPTH / 2;
    a_tuple_in_a_vec_counts_as_two_levels: InTuple, SAFE_DEPTH / 2;
    #[cfg(feature = "indexmap")]
    the_safe_depth_holds_through_an_index_map: InIndexMap, SAFE_DEPTH;
    #[cfg(feature = "slab")]
    the_safe_depth_holds_through_a_slab: InSlab, SAFE_DEPTH;
}

#[derive(Default, Rollback)]
struct Tree {
    visits: u64,
    name: String,
    tags: Vec<String>,
    by_name: HashMap<String, u32>,
    parent: Option<u32>,
    children: Vec<Tree>,
}

impl Tree {
    fn chain(levels: usize) -> Self {
        (1..levels).fold(Self::default(), |child, _| Self {
            children: vec![child],
            ..Self::default()
        })
    }

    fn visits(&self) -> Vec<u64> {
        let path = std::iter::successors(Some(self), |tree| tree.children.first());
        path.map(|tree| tree.visits).collect()
    }
}

fn descend(tree: &mut Edit<'_, Tree>) {
    let mut tree = tree.fields();
    *tree.visits += 1;
    tree.tags.push(String::new());
    if let Some(mut child) = tree.children.edit(0) {
        descend(&mut child);
    }
}

#[test]
fn a_tree_is_written_500_levels_down_in_two_savepoints_with_any_exit() {
    type Exit = fn() -> Result<(), Error>;
    let exits: [(Exit, u64); 3] = [
        (|| Ok(()), 1),
        (fail, 0),
        (|| fail().inspect_err(|_| boom()), 0),
    ];
    for (inner, kept_inner) in exits {
        for (outer, kept_outer) in exits {
            let lock = TxMutex::new(Tree::chain(500));
            on_a_stack_of(STACK, || {
                let write = |tx: &mut Edit<'_, Tree>| {
                    tx.savepoint(|tx| {
                        descend(tx);
                        Ok::<_, Error>(())
                    })?;
                    _ = unwound::catch(|| {
                        tx.savepoint(|tx| {
                            descend(tx);
                            inner()
                        })
                    });
                    outer()
                };
                _ = unwound::catch(|| lock.transact(write));
            });
            assert_eq!(
                lock.read().unwrap().visits(),
                [(1 + kept_inner) * kept_outer; 500]
            );
        }
    }
}

macro_rules! maps {
    ($name:ident: $($field:ident)*) => {
        #[derive(Default, Rollback)]
        struct $name { $($field: HashMap<u32, String>),* }
    };
}
maps!(Ten: a b c d e f g h i j);

#[derive(Default, Rollback)]
struct Hundred(Ten, Ten, Ten, Ten, Ten, Ten, Ten, Ten, Ten, Ten);

#[test]
fn a_struct_of_100_maps_waits_on_a_condvar() {
    let (lock, changed) = (TxMutex::new(Hundred::default()), Condvar::new());
    on_a_stack_of(STACK, || {
        let mut tx = lock.lock().unwrap();
        tx.fields().9.fields().j.insert(1, "one".into());
        let (tx, waited) = changed.wait_timeout(tx, Duration::from_millis(1)).unwrap();
        assert!(waited.timed_out());
        drop(tx);
    });
    assert_eq!(lock.read().unwrap().9.j.len(), 1);
}

#[test]
#[cfg(feature = "tokio")]
fn structs_nested_30_deep_go_to_another_task() {
    macro_rules! nest {
        ($last:ident) => { #[derive(Default, Rollback)] struct $last(u8, Vec<u8>); };
        ($outer:ident $inner:ident $($rest:ident)*) => {
            #[derive(Default, Rollback)]
            struct $outer(u8, $inner);
            nest!($inner $($rest)*);
        };
    }
    nest!(A B C D E F G H I J K L M N O P Q R S T U V W X Y Z Aa Ab Ac Ad);

    let lock = std::sync::Arc::new(unwound::tokio::TxMutex::new(A::default()));
    let runtime = tokio::runtime::Builder::new_current_thread()
        .build()
        .unwrap();
    let task = runtime.spawn(async move {
        let add = async |tx: &mut Edit<'_, A>| *tx.fields().0 += 1;
        lock.update(add).await?;
        Ok::<_, Error>(lock.read().await?.0)
    });
    assert_eq!(runtime.block_on(task).unwrap().unwrap(), 1);
}
