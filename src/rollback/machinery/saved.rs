//! One value of the user's, in a log's care.

use std::mem::{self, ManuallyDrop};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::slice;

use smallbox::SmallBox;

use super::{DropOne, drop_each, swap};

/// The room for a value inside its log: one cache line.
type Room = [u128; 4];

const THERE: &str = "a value is where its size says, until it is moved out";

/// Whether another copy of a `T` costs less than looking for an earlier one.
pub const fn is_cheap_to_log_again<T>() -> bool {
    !Saved::<T>::OWNS
}

/// Has the same size whatever `T` is, so that a field costs no stack until it is written, and little
/// then. Its destructor's panic is contained if another is under way.
pub struct Saved<T>(Place<T>);

/// Each `T` has one place. The guards on `FITS` keep any code for the other from being made.
#[repr(u8)]
enum Place<T> {
    Inline(ManuallyDrop<SmallBox<T, Room>>),
    /// One element.
    Heap(ManuallyDrop<Vec<T>>),
    MovedOut,
}

impl<T> Saved<T> {
    const FITS: bool = size_of::<T>() <= size_of::<Room>() && align_of::<T>() <= align_of::<Room>();
    /// Whether it has to be dropped.
    pub const OWNS: bool = mem::needs_drop::<T>() || !Self::FITS;

    #[inline]
    pub fn new(value: T) -> Self {
        if const { Self::FITS } {
            Self(Place::Inline(ManuallyDrop::new(SmallBox::new(value))))
        } else {
            Self::from_vec(vec![value])
        }
    }

    #[inline]
    pub fn clone_of(value: &T) -> Self
    where
        T: Clone,
    {
        if const { Self::FITS } {
            Self::new(value.clone())
        } else {
            Self::from_vec(slice::from_ref(value).to_vec())
        }
    }

    /// For a value that does not fit.
    pub fn from_vec(one: Vec<T>) -> Self {
        Self(Place::Heap(ManuallyDrop::new(one)))
    }

    #[inline]
    pub fn get_mut(&mut self) -> &mut T {
        match &mut self.0 {
            Place::Inline(value) if const { Self::FITS } => value,
            Place::Heap(one) if const { !Self::FITS } => &mut one[0],
            _ => unreachable!("{THERE}"),
        }
    }

    /// Puts the saved value in `place`, and saves what was there.
    #[inline]
    pub fn swapped_with(mut self, place: &mut T) -> Self {
        swap(self.get_mut(), place);
        self
    }

    pub fn into_inner(mut self) -> T {
        match mem::replace(&mut self.0, Place::MovedOut) {
            Place::Inline(value) if const { Self::FITS } => {
                ManuallyDrop::into_inner(value).into_inner()
            }
            Place::Heap(one) if const { !Self::FITS } => {
                ManuallyDrop::into_inner(one).swap_remove(0)
            }
            _ => unreachable!("{THERE}"),
        }
    }

    /// For a value that does not fit.
    pub fn into_vec(mut self) -> Vec<T> {
        match mem::replace(&mut self.0, Place::MovedOut) {
            Place::Heap(one) => ManuallyDrop::into_inner(one),
            _ => unreachable!("{THERE}"),
        }
    }

    #[inline(never)]
    fn drop_value(&mut self) {
        drop_each(self);
    }
}

impl<T> DropOne for Saved<T> {
    fn drop_one(&mut self) -> bool {
        match mem::replace(&mut self.0, Place::MovedOut) {
            Place::Inline(value) if const { Self::FITS } => drop(ManuallyDrop::into_inner(value)),
            Place::Heap(one) if const { !Self::FITS } => drop(ManuallyDrop::into_inner(one)),
            _ => {}
        }
        false
    }
}

impl<T> Drop for Saved<T> {
    #[inline]
    fn drop(&mut self) {
        if const { Self::OWNS } {
            self.drop_value();
        }
    }
}

impl<T: UnwindSafe> UnwindSafe for Saved<T> {}
impl<T: RefUnwindSafe> RefUnwindSafe for Saved<T> {}
