//! Uninitialised room inside a log, for the newest entries of a [`Stack`](super::Stack).

use std::mem::{self, ManuallyDrop};
use std::panic::{RefUnwindSafe, UnwindSafe};

use arrayvec::ArrayVec;
use smallbox::SmallBox;

use super::{Bin, DropOne, List, drop_each, reverse};

pub trait Room<T>: Default {
    const CAPACITY: usize;

    /// If the room is full, first calls `on_spill` and spills. There must be some room.
    fn push(&mut self, value: T, older: &mut Bin<T>, on_spill: impl FnOnce()) -> &mut T;
    /// Moves every value to the end of `older`.
    fn spill(&mut self, older: &mut Bin<T>);
    fn pop(&mut self) -> Option<T>;
    fn values(&self) -> &[T];
    fn values_mut(&mut self) -> &mut [T];
}

impl<T, const N: usize> Room<T> for ArrayVec<T, N> {
    const CAPACITY: usize = N;

    #[inline(always)]
    fn push(&mut self, value: T, older: &mut Bin<T>, on_spill: impl FnOnce()) -> &mut T {
        if self.len() >= N {
            on_spill();
            self.spill(older);
        }
        let last = self.len();
        self.push(value);
        &mut self[last]
    }

    #[inline]
    fn pop(&mut self) -> Option<T> {
        self.pop()
    }

    #[cold]
    #[inline(never)]
    fn spill(&mut self, older: &mut Bin<T>) {
        let older = older.list();
        older.make_room(self.len());
        // Not `drain`, whose length `extend` does not trust, and so tests at each value.
        let mut values = self.take().into_iter();
        older.extend((0..values.len()).map(|_| values.next().expect("they were counted")));
    }

    #[inline]
    fn values(&self) -> &[T] {
        self
    }

    #[inline]
    fn values_mut(&mut self) -> &mut [T] {
        self
    }
}

/// Eight values of 32 bytes or two of 128, and their count.
type Bytes = [u128; 17];

/// Room for users' values. Its size does not depend on `T`, so that a large `T` takes no stack. The
/// panics of their destructors are contained as [`drop_each`] says.
pub struct ValueRoom<T>(ManuallyDrop<Kind<T>>);

/// Each `T` has one kind, whose box is never on the heap.
#[repr(u8)]
enum Kind<T> {
    Eight(SmallBox<ArrayVec<T, 8>, Bytes>),
    Two(SmallBox<ArrayVec<T, 2>, Bytes>),
    TooLarge,
}

/// Evaluates `$body` with `$list` as the kind that `T` has. No code is made for the other.
macro_rules! with_list {
    ($kind:expr, $list:ident => $body:expr, else $otherwise:expr) => {
        match $kind {
            Kind::Eight($list) if const { <Self as Room<T>>::CAPACITY == 8 } => $body,
            Kind::Two($list) if const { <Self as Room<T>>::CAPACITY == 2 } => $body,
            _ => $otherwise,
        }
    };
}

const fn fits<A>() -> bool {
    size_of::<A>() <= size_of::<Bytes>() && align_of::<A>() <= align_of::<Bytes>()
}

impl<T> Room<T> for ValueRoom<T> {
    const CAPACITY: usize = match (fits::<ArrayVec<T, 8>>(), fits::<ArrayVec<T, 2>>()) {
        (true, _) => 8,
        (_, true) => 2,
        _ => 0,
    };

    #[inline(always)]
    fn push(&mut self, value: T, older: &mut Bin<T>, on_spill: impl FnOnce()) -> &mut T {
        with_list!(&mut *self.0, list => Room::push(&mut **list, value, older, on_spill), else unreachable!())
    }

    #[inline]
    fn pop(&mut self) -> Option<T> {
        with_list!(&mut *self.0, list => list.pop(), else None)
    }

    #[inline]
    fn spill(&mut self, older: &mut Bin<T>) {
        with_list!(&mut *self.0, list => list.spill(older), else {});
    }

    #[inline]
    fn values(&self) -> &[T] {
        with_list!(&*self.0, list => list, else &[])
    }

    #[inline]
    fn values_mut(&mut self) -> &mut [T] {
        with_list!(&mut *self.0, list => list, else &mut [])
    }
}

impl<T> Default for ValueRoom<T> {
    #[inline]
    fn default() -> Self {
        Self(ManuallyDrop::new(if const { Self::CAPACITY == 8 } {
            Kind::Eight(SmallBox::new(ArrayVec::new()))
        } else if const { Self::CAPACITY == 2 } {
            Kind::Two(SmallBox::new(ArrayVec::new()))
        } else {
            Kind::TooLarge
        }))
    }
}

impl<T> ValueRoom<T> {
    #[inline(never)]
    fn drop_values(&mut self) {
        with_list!(&mut *self.0, list => {
            // Oldest first, as the user would have dropped them.
            reverse(list);
            drop_each(&mut **list);
        }, else {});
    }
}

impl<T, const N: usize> DropOne for ArrayVec<T, N> {
    #[inline]
    fn drop_one(&mut self) -> bool {
        self.pop();
        !self.is_empty()
    }
}

impl<T> Drop for ValueRoom<T> {
    #[inline]
    fn drop(&mut self) {
        if const { mem::needs_drop::<T>() && Self::CAPACITY > 0 } && !self.values().is_empty() {
            self.drop_values();
        }
    }
}

impl<T: UnwindSafe> UnwindSafe for ValueRoom<T> {}
impl<T: RefUnwindSafe> RefUnwindSafe for ValueRoom<T> {}
