//! The lists in a collection's log.

use std::mem;
use std::ops::{Deref, DerefMut};
use std::panic::{RefUnwindSafe, UnwindSafe};

use arrayvec::ArrayVec;
use smallbox::SmallBox;

use super::{List, drop_each, reverse};
use crate::rollback::Scope;

/// Room for eight values of 32 bytes or two of 128, and their count.
type ValueRoom = [u128; 17];

/// A `Vec` that starts out inline, in an uninitialised room `R` whose size does not depend on `T`.
/// So a small transaction allocates nothing, and a large `T` takes no stack.
///
/// The panics of its values' destructors are contained as [`drop_each`] says.
pub struct Stack<T, R = ValueRoom>(Place<T, R>);

/// Values that wait only to be dropped.
pub type Bin<T> = Stack<T, ()>;

/// Each `T` uses at most one of the inline kinds.
enum Place<T, R> {
    Empty,
    Eight(SmallBox<ArrayVec<T, 8>, R>),
    Two(SmallBox<ArrayVec<T, 2>, R>),
    Heap(Vec<T>),
}

/// Evaluates `$body` with `$list` as whichever kind is in use. No code is made for the other.
macro_rules! with_list {
    ($place:expr, $list:ident => $body:expr, else $empty:expr) => {
        match $place {
            Place::Eight($list) if const { Self::INLINE == 8 } => $body,
            Place::Two($list) if const { Self::INLINE == 2 } => $body,
            Place::Heap($list) => $body,
            _ => $empty,
        }
    };
}

const fn fits<A, R>() -> bool {
    size_of::<A>() <= size_of::<R>() && align_of::<A>() <= align_of::<R>()
}

impl<T, R> Stack<T, R> {
    const INLINE: usize = match (fits::<ArrayVec<T, 8>, R>(), fits::<ArrayVec<T, 2>, R>()) {
        (true, _) => 8,
        (_, true) => 2,
        _ => 0,
    };

    /// Tells `scope` if the stack now has to be dropped.
    #[inline]
    pub fn push(&mut self, value: T, scope: Scope<'_>) {
        if const { mem::needs_drop::<T>() } {
            scope.note_owner();
        }
        if const { Self::INLINE > 0 } && matches!(self.0, Place::Empty) {
            let inline = if const { Self::INLINE == 8 } {
                Place::Eight(SmallBox::new(ArrayVec::new()))
            } else {
                Place::Two(SmallBox::new(ArrayVec::new()))
            };
            mem::forget(mem::replace(&mut self.0, inline));
        }
        match &mut self.0 {
            Place::Eight(list) if const { Self::INLINE == 8 } && !list.is_full() => {
                list.push(value)
            }
            Place::Two(list) if const { Self::INLINE == 2 } && !list.is_full() => list.push(value),
            _ => {
                scope.note_owner();
                self.push_on_heap(value);
            }
        }
    }

    /// For a log that is known to need dropping.
    #[inline(never)]
    pub fn push_on_heap(&mut self, value: T) {
        self.heap().add(value);
    }

    /// Keeps a value only if it has a destructor.
    pub fn discard(&mut self, value: T) {
        if const { mem::needs_drop::<T>() } {
            self.push_on_heap(value);
        }
    }

    /// For a log that is known to need dropping.
    pub fn push_all(&mut self, values: Vec<T>) {
        if self.is_empty() {
            self.0 = Place::Heap(values);
        } else {
            self.heap().absorb(values);
        }
    }

    pub fn pop(&mut self) -> Option<T> {
        with_list!(&mut self.0, list => list.pop(), else None)
    }

    /// The last `count` values.
    pub fn pop_all(&mut self, count: usize) -> Vec<T> {
        let start = self.len() - count;
        self.heap().split_off(start)
    }

    /// Appends `later`.
    pub fn absorb(&mut self, mut later: Self) {
        if self.is_empty() {
            mem::swap(self, &mut later);
        } else if self.len() + later.len() <= Self::INLINE {
            self.absorb_inline(&mut later);
        } else if !later.is_empty() {
            self.heap().absorb(mem::take(later.heap()));
        }
    }

    fn absorb_inline(&mut self, later: &mut Self) {
        if const { Self::INLINE > 0 } {
            reverse(later);
            while let Some(value) = later.pop() {
                with_list!(&mut self.0, list => list.push(value), else unreachable!("not empty"));
            }
        }
    }

    fn heap(&mut self) -> &mut Vec<T> {
        if !matches!(self.0, Place::Heap(_)) {
            let mut all = Vec::with_capacity(4 * Self::INLINE);
            if const { Self::INLINE > 0 } {
                while let Some(value) = self.pop() {
                    all.push(value);
                }
                reverse(&mut all);
            }
            mem::forget(mem::replace(&mut self.0, Place::Heap(all)));
        }
        let Place::Heap(all) = &mut self.0 else {
            unreachable!("it was just moved there")
        };
        all
    }
}

impl<T, R> Default for Stack<T, R> {
    #[inline]
    fn default() -> Self {
        Self(Place::Empty)
    }
}

impl<T, R> Deref for Stack<T, R> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        with_list!(&self.0, list => list, else &[])
    }
}

impl<T, R> DerefMut for Stack<T, R> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        with_list!(&mut self.0, list => list, else &mut [])
    }
}

impl<T, R> Drop for Stack<T, R> {
    #[inline]
    fn drop(&mut self) {
        if const { mem::needs_drop::<T>() } && !self.is_empty() {
            // Oldest first, as the user would have dropped them, and in place.
            reverse(self);
            drop_each(&mut || {
                with_list!(&mut self.0, list => {
                    let rest = list.len().checked_sub(1);
                    rest.map(|rest| list.truncate(rest)).is_some_and(|()| !list.is_empty())
                }, else false)
            });
        }
    }
}

impl<T: UnwindSafe, R> UnwindSafe for Stack<T, R> {}
impl<T: RefUnwindSafe, R> RefUnwindSafe for Stack<T, R> {}
