//! The locks of one transaction: a single `Member`, a `Vec` of them, or a tuple of those.

use super::ending;
use super::member::AnyMember;
use crate::rollback::sets::for_each_tuple;

/// The provided methods are the steps of a commit. A single `Member` has quicker ones.
pub trait Group {
    fn for_each(&mut self, step: &mut dyn FnMut(&mut dyn AnyMember));

    /// `false` only if the transaction has ended.
    fn may_be_open(&self) -> bool
    where
        Self: Sized,
    {
        true
    }

    /// `false` only if nothing could refuse the commit.
    fn may_be_refused(&mut self) -> bool
    where
        Self: Sized,
    {
        true
    }

    /// Unlocks, and then does what the transaction has left for afterwards.
    fn release(&mut self)
    where
        Self: Sized,
    {
        ending::unlock(self);
        ending::clear_up(self);
    }
}

impl<G: Group> Group for Vec<G> {
    fn for_each(&mut self, step: &mut dyn FnMut(&mut dyn AnyMember)) {
        for group in self {
            group.for_each(step);
        }
    }
}

macro_rules! tuple_group {
    ($($n:tt $group:ident $_life:lifetime),*) => {
        impl<$($group: Group),*> Group for ($($group,)*) {
            fn for_each(&mut self, step: &mut dyn FnMut(&mut dyn AnyMember)) {
                $(self.$n.for_each(step);)*
            }
        }
    };
}
for_each_tuple!(tuple_group);
