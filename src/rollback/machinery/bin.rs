//! A list on the heap, for what few transactions need.

use std::mem::{self, ManuallyDrop};
use std::ops::{Deref, DerefMut};

use super::{DropOne, List, drop_each, reverse};

/// A `Vec` that is one word to make and to test while it is unused. The panics of its values'
/// destructors are contained as [`drop_each`] says. Whoever fills it sees to it that it is dropped.
pub struct Bin<T>(ManuallyDrop<Option<Vec<T>>>);

impl<T> Bin<T> {
    #[inline]
    pub fn list(&mut self) -> &mut Vec<T> {
        self.0.get_or_insert_default()
    }

    #[inline(never)]
    pub fn add(&mut self, value: T) -> &mut T {
        self.list().add(value)
    }

    /// Keeps a value only if it has a destructor.
    #[inline]
    pub fn discard(&mut self, value: T) {
        if const { mem::needs_drop::<T>() } {
            self.add(value);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.0.as_mut()?.pop()
    }

    pub fn absorb(&mut self, mut later: Self) {
        if let Some(later) = later.0.take() {
            self.list().absorb(later);
        }
    }

    #[inline(never)]
    fn drop_list(&mut self) {
        if let Some(mut list) = self.0.take()
            && const { mem::needs_drop::<T>() }
        {
            // Oldest first, as the user would have dropped them.
            reverse(&mut list);
            drop_each(&mut list);
        }
    }
}

impl<T> DropOne for Vec<T> {
    fn drop_one(&mut self) -> bool {
        // Not `pop`, which would move the value to the stack.
        self.truncate(self.len().saturating_sub(1));
        !self.is_empty()
    }
}

impl<T> Default for Bin<T> {
    #[inline]
    fn default() -> Self {
        Self(ManuallyDrop::new(None))
    }
}

impl<T> Deref for Bin<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl<T> DerefMut for Bin<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        self.0.as_deref_mut().unwrap_or_default()
    }
}

impl<T> Drop for Bin<T> {
    #[inline]
    fn drop(&mut self) {
        if self.0.is_some() {
            self.drop_list();
        }
    }
}
