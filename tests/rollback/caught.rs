//! A call whose panic is caught, and then a commit: none of the call is there, or all of it.

use std::cell::Cell;
use std::collections::{BTreeMap, HashMap};
use std::hash::{Hash, Hasher};

use support::panics;
use unwound::rollback::Entry;
use unwound::{TxMutex, catch};

thread_local! {
    static HASHES_LEFT: Cell<Option<usize>> = const { Cell::new(None) };
    static NEXT_DROP_PANICS: Cell<bool> = const { Cell::new(false) };
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Key(u8);

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let left = HASHES_LEFT.take();
        HASHES_LEFT.set(left.map(|left| left.checked_sub(1).expect("the hash")));
        self.0.hash(state);
    }
}

impl Drop for Key {
    fn drop(&mut self) {
        assert!(!NEXT_DROP_PANICS.take(), "the destructor");
    }
}

#[test]
fn an_entry_that_cannot_be_edited_is_not_inserted() {
    let panics_after = |hashes| {
        let lock = TxMutex::new(HashMap::from([(Key(0), vec![0])]));
        let panicked = lock.update(|tx| {
            HASHES_LEFT.set(Some(hashes));
            let result = catch(|| tx.entry(Key(1)).edit_or_default().push(1));
            HASHES_LEFT.set(None);
            result.is_err()
        });
        let panicked = panicked.unwrap();
        assert_eq!(lock.read().unwrap().contains_key(&Key(1)), !panicked);
        panicked
    };
    assert!((0..).take_while(|&hashes| panics_after(hashes)).count() > 1);
}

#[test]
fn an_entry_whose_spare_key_cannot_be_dropped_stays_in_the_map() {
    for claims in [false, true] {
        let lock = TxMutex::new(BTreeMap::from([(Key(0), "kept")]));
        let committed = lock.update(|tx| {
            let Entry::Occupied(entry) = tx.entry(Key(0)) else {
                unreachable!()
            };
            NEXT_DROP_PANICS.set(true);
            panics(|| match claims {
                true => drop(entry.claim()),
                false => _ = entry.remove(),
            });
        });
        committed.unwrap();
        assert_eq!(lock.read().unwrap().get(&Key(0)), Some(&"kept"));
    }
}

#[test]
fn retain_mut_is_complete_before_it_drops_a_spare_clone() {
    let lock = TxMutex::new(vec![Key(1), Key(2)]);
    let committed = lock.update(|tx| {
        tx[0].0 = 3;
        NEXT_DROP_PANICS.set(true);
        panics(|| {
            tx.retain_mut(|key| {
                key.0 += 10;
                key.0 == 13
            });
        });
    });
    committed.unwrap();
    assert_eq!(*lock.read().unwrap(), [Key(13)]);
}
