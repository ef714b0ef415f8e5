//! Cursors, and going down several levels with `into_edit`.

use std::collections::{BTreeMap, HashMap, VecDeque};

use support::{Even, fail, violation_of};
use unwound::{Edit, Error, Rollback};

/// Nothing may clone it.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Uncloned(u8);

#[test]
fn a_cursor_reads_with_no_clone() {
    let mut map = HashMap::from([1, 2].map(|n| (Uncloned(n), Uncloned(10 * n))));
    let mut tx = unwound::begin(&mut map);
    let (mut map, mut sum) = (tx.edit(), 0);
    let mut cursor = map.cursor();
    while let Some(entry) = cursor.next() {
        sum += entry.key().0 + entry.get().0;
    }
    assert_eq!(sum, 33);
}

#[test]
fn a_range_cursor_goes_from_both_ends_and_is_undone_with_its_savepoint() {
    let levels = || BTreeMap::from([1, 2, 3, 4].map(|price| (price, VecDeque::from([price]))));
    let mut book = levels();
    let take = |tx: &mut Edit<'_, BTreeMap<u8, VecDeque<u8>>>| {
        let mut cursor = tx.range_cursor(2..);
        cursor.next_back().unwrap().edit().pop_front();
        cursor.next().unwrap().get_mut().push_back(0);
        assert_eq!(format!("{:?}", cursor.next()), "Some(CursorEntry(3, [3]))");
        assert!(cursor.next_back().is_none());
    };
    let done = unwound::transact(&mut book, |tx| {
        tx.savepoint(|tx| fail().inspect_err(|_| take(tx)))
            .unwrap_err();
        assert_eq!(**tx, levels());
        take(tx);
        Ok::<_, Error>(())
    });
    assert_eq!(
        (done, &book[&2], book[&4].len()),
        (Ok(()), &[2, 0].into(), 0)
    );
}

#[test]
fn what_a_cursor_edits_is_checked() {
    violation_of(unwound::transact(
        &mut BTreeMap::from([(0, Even(0))]),
        |tx| {
            *tx.cursor().next().unwrap().edit().fields().0 = 1;
            Ok(())
        },
    ));
}

#[test]
fn one_statement_goes_down_two_collections() {
    let mut grid = HashMap::from([("row", vec![1, 2])]);
    let result = unwound::transact(&mut grid, |tx| {
        let mut cell = tx.edit("row").unwrap().into_edit(1).unwrap();
        *cell += 5;
        assert_eq!(tx["row"], [1, 7]);
        fail()
    });
    assert!(result.is_err() && grid["row"] == [1, 2]);
}

#[test]
fn a_loop_goes_down_a_tree() {
    #[derive(Debug, Default, PartialEq, Rollback)]
    struct Node {
        size: u32,
        next: Option<Box<Node>>,
    }
    fn grow(mut node: Edit<'_, Node>) {
        loop {
            let mut fields = Edit::into_fields(node);
            *fields.size += 1;
            if fields.next.is_none() {
                return fields.next.set(Some(Box::default()));
            }
            node = Edit::into_content(fields.next.into_edit().unwrap());
        }
    }
    let mut root = Node::default();
    for commits in [true, true, false] {
        let mut tx = unwound::begin(&mut root);
        grow(tx.edit());
        if commits {
            tx.commit().unwrap();
        }
    }
    let path = std::iter::successors(Some(&root), |node| node.next.as_deref());
    assert_eq!(Vec::from_iter(path.map(|node| node.size)), [2, 1, 0]);
}
