//! How the `Vec`s inside logs grow.

use std::mem;

use super::reverse;

/// A `Vec` that wastes at most an eighth of its length once it is long, where doubling could waste as
/// much again. A transaction's memory is then in proportion to its changes, whatever their number.
pub trait List<T> {
    fn add(&mut self, value: T) -> &mut T;

    /// Appends `later`. The longer list keeps its allocation, so that nested savepoints allocate in
    /// proportion to their changes.
    fn absorb(&mut self, later: Self);
}

impl<T> List<T> for Vec<T> {
    #[inline]
    fn add(&mut self, value: T) -> &mut T {
        make_room(self, 1);
        self.push_mut(value)
    }

    fn absorb(&mut self, mut later: Self) {
        let earlier = self.len();
        let is_swapped = later.len() > earlier;
        if is_swapped {
            mem::swap(self, &mut later);
        }
        make_room(self, later.len());
        self.append(&mut later);
        if is_swapped && earlier > 0 {
            // `rotate_right` would keep a value on the stack.
            reverse(self);
            let (front, back) = self.split_at_mut(earlier);
            reverse(front);
            reverse(back);
        }
    }
}

#[inline]
fn make_room<T>(list: &mut Vec<T>, more: usize) {
    if list.capacity() - list.len() < more {
        list.reserve_exact(capacity_for(list.len() + more, size_of::<T>()) - list.len());
    }
}

#[cold]
fn capacity_for(len: usize, size: usize) -> usize {
    let doubled = len.next_power_of_two();
    if doubled.saturating_mul(size) <= 4096 {
        return doubled;
    }
    len.next_multiple_of((doubled / 16).max(1))
}
