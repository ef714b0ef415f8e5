//! What the collections hold. A log treats a value by its size, and by whether it has a destructor.

use std::hash::Hash;

use unwound::Rollback;
use unwound::rollback::Snapshot;

use crate::seen::Seen;
use crate::touchy::{Call, Touchy, touch};

pub trait Element:
    Rollback<Log = Snapshot<Self>> + Clone + Default + Hash + Ord + Seen + Send + 'static
{
    fn new(number: u8) -> Self;
    fn number(&self) -> u8;
    /// A write that shows if it is lost or made twice.
    fn bump(&mut self);

    /// A predicate.
    fn is_in(&self, mask: u8) -> bool {
        touch(Call::Callback);
        mask.rotate_right(self.number().into()) & 1 == 0
    }
}

pub fn t<E: Element>(number: u8) -> E {
    E::new(number)
}

/// It is copied at each write, where the others get a log of their own.
impl Element for u8 {
    fn new(number: u8) -> Self {
        number
    }

    fn number(&self) -> u8 {
        *self
    }

    fn bump(&mut self) {
        *self = self.wrapping_add(100);
    }
}

/// An element of one byte more than `N`.
#[derive(Clone, Hash, PartialEq, Eq, PartialOrd, Ord, Rollback)]
#[rollback(snapshot)]
pub struct Above<const N: usize>(Touchy, [u8; N]);

impl<const N: usize> Default for Above<N> {
    fn default() -> Self {
        Self::new(0)
    }
}

impl<const N: usize> Element for Above<N> {
    fn new(number: u8) -> Self {
        Self(t(number), [0; N])
    }

    fn number(&self) -> u8 {
        self.0.number()
    }

    fn bump(&mut self) {
        self.0.bump();
    }
}
