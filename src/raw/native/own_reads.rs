//! The read guards that the calling thread has.
//!
//! The list has no destructor, so it works in the destructors of other thread-locals. It needs
//! none, since it owns memory only while the thread has more guards than there are slots.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::mem::ManuallyDrop;

/// Names one lock.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key {
    pub(super) address: usize,
    pub(super) serial: u32,
}

const FREE: Key = Key {
    address: 0,
    serial: 0,
};

impl Key {
    #[inline]
    fn is_free(self) -> bool {
        self.address == FREE.address
    }
}

struct OwnReads {
    /// One for each guard, in no order. The fast paths look only at the first.
    slots: [Cell<Key>; 8],
    /// How many further guards each lock has.
    overflow: RefCell<ManuallyDrop<BTreeMap<Key, usize>>>,
}

thread_local! {
    static OWN: OwnReads = const {
        OwnReads {
            slots: [const { Cell::new(FREE) }; 8],
            overflow: RefCell::new(ManuallyDrop::new(BTreeMap::new())),
        }
    };
}

#[inline]
pub(super) fn first_is_free() -> bool {
    OWN.with(|own| own.slots[0].get().is_free())
}

#[inline]
pub(super) fn set_first(key: Key) {
    OWN.with(|own| own.slots[0].set(key));
}

/// Frees the first slot, if it names the live lock at `address`. The address is enough, since `add`
/// has evicted any dead lock of that address.
#[inline]
pub(super) fn take_first(address: usize) -> bool {
    OWN.with(|own| {
        let first = own.slots[0].get();
        if first.address == address {
            own.slots[0].set(Key {
                address: FREE.address,
                ..first
            });
        }
        first.address == address
    })
}

pub(super) fn add(key: Key) {
    let is_dead = |old: Key| old.address == key.address && old.serial != key.serial;
    let is_spare = |slot: &&Cell<Key>| slot.get().is_free() || is_dead(slot.get());
    OWN.with(|own| match own.slots.iter().find(is_spare) {
        Some(slot) => slot.set(key),
        None => *own.overflow.borrow_mut().entry(key).or_default() += 1,
    });
}

pub(super) fn remove(key: Key) {
    OWN.with(
        |own| match own.slots.iter().find(|slot| slot.get() == key) {
            Some(slot) => slot.set(FREE),
            None => remove_overflow(&mut own.overflow.borrow_mut(), key),
        },
    );
}

fn remove_overflow(overflow: &mut BTreeMap<Key, usize>, key: Key) {
    match overflow.get_mut(&key) {
        Some(count) if *count > 1 => *count -= 1,
        _ => _ = overflow.remove(&key),
    }
    if overflow.is_empty() {
        // An emptied map keeps its root.
        *overflow = BTreeMap::new();
    }
}

pub(super) fn count(key: Key) -> usize {
    OWN.with(|own| {
        let in_slots = own.slots.iter().filter(|slot| slot.get() == key).count();
        in_slots + own.overflow.borrow().get(&key).unwrap_or(&0)
    })
}
