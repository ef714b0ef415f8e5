//! How the `Vec`s inside logs grow.

use std::mem;

use super::reverse;

/// A `Vec` that wastes at most an eighth of its length once it is long, where doubling could waste as
/// much again. A transaction's memory is then in proportion to its changes, whatever their number.
pub trait List<T> {
    fn make_room(&mut self, more: usize);

    fn add(&mut self, value: T) -> &mut T;

    /// Appends `later`. The longer list keeps its allocation, so that nested savepoints allocate in
    /// proportion to their changes.
    fn absorb(&mut self, later: Self);
}

impl<T> List<T> for Vec<T> {
    #[inline]
    fn make_room(&mut self, more: usize) {
        if self.capacity() - self.len() < more {
            self.reserve_exact(capacity_for(self.len() + more, size_of::<T>()) - self.len());
        }
    }

    #[inline]
    fn add(&mut self, value: T) -> &mut T {
        self.make_room(1);
        self.push_mut(value)
    }

    fn absorb(&mut self, mut later: Self) {
        let earlier = self.len();
        let is_swapped = later.len() > earlier;
        if is_swapped {
            mem::swap(self, &mut later);
        }
        self.make_room(later.len());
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

#[cold]
fn capacity_for(len: usize, size: usize) -> usize {
    let doubled = len.next_power_of_two();
    if doubled.saturating_mul(size) <= 4096 {
        return doubled;
    }
    len.next_multiple_of((doubled / 16).max(1))
}
