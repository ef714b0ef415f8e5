//! Keeping large values off the stack.
//!
//! A debug build copies a value each time it is passed on, and std's `swap` and `reverse` copy it too.

use std::{mem, slice};

/// Whether a `T` is so large that a few copies could overflow the stack. Such values travel from heap
/// to heap, in a `Vec`.
pub const fn is_bulky<T>() -> bool {
    size_of::<T>() > 1024
}

#[inline]
pub fn swap<T>(a: &mut T, b: &mut T) {
    if const { is_bulky::<T>() } {
        slice::from_mut(a).swap_with_slice(slice::from_mut(b));
    } else {
        mem::swap(a, b);
    }
}

#[inline]
pub fn reverse<T>(mut values: &mut [T]) {
    while let [first, rest @ .., last] = values {
        swap(first, last);
        values = rest;
    }
}

/// Moves the last `count` values to the front.
pub fn rotate_right<T>(values: &mut [T], count: usize) {
    if const { !is_bulky::<T>() } {
        values.rotate_right(count);
    } else {
        rotate_by_reversing(values, count);
    }
}

/// The same, in a small part of the code that std's takes.
pub fn rotate_by_reversing<T>(values: &mut [T], count: usize) {
    if 0 < count && count < values.len() {
        reverse(values);
        let (front, back) = values.split_at_mut(count);
        reverse(front);
        reverse(back);
    }
}
