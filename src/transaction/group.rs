//! The locks of one transaction: a single `Member`, a `Vec` of them, or a tuple of those.

use super::ending;
use super::member::AnyMember;
use crate::rollback::Status;
use crate::rollback::sets::for_each_tuple;

/// A plain commit needs only the methods that are inlined. Every other end goes through `for_each`.
pub trait Group {
    fn for_each(&mut self, step: &mut dyn FnMut(&mut dyn AnyMember));

    /// That of any one lock, unless there is none.
    fn any_status(&self) -> Option<&Status>;

    /// Whether it has not ended, and has any lock.
    fn is_open(&self) -> bool
    where
        Self: Sized;

    /// Whether the commit has anything to verify.
    fn may_be_refused(&mut self) -> bool
    where
        Self: Sized;

    /// Whether anything is left to do after the unlock.
    fn owns_something(&mut self) -> bool
    where
        Self: Sized;

    fn unlock(&mut self);

    #[inline]
    fn clear_up(&mut self)
    where
        Self: Sized,
    {
        ending::clear_up(self);
    }
}

impl<G: Group> Group for Vec<G> {
    fn for_each(&mut self, step: &mut dyn FnMut(&mut dyn AnyMember)) {
        for group in self {
            group.for_each(step);
        }
    }

    fn any_status(&self) -> Option<&Status> {
        self.first()?.any_status()
    }

    fn is_open(&self) -> bool {
        self.first().is_some_and(G::is_open)
    }

    fn may_be_refused(&mut self) -> bool {
        self.iter_mut().any(G::may_be_refused)
    }

    fn owns_something(&mut self) -> bool {
        self.iter_mut().any(G::owns_something)
    }

    fn unlock(&mut self) {
        self.iter_mut().for_each(G::unlock);
    }
}

macro_rules! tuple_group {
    ($($n:tt $group:ident $_life:lifetime),*) => {
        impl<$($group: Group),*> Group for ($($group,)*) {
            fn for_each(&mut self, step: &mut dyn FnMut(&mut dyn AnyMember)) {
                $(self.$n.for_each(step);)*
            }

            fn any_status(&self) -> Option<&Status> {
                None$(.or(self.$n.any_status()))*
            }

            #[inline]
            fn is_open(&self) -> bool {
                $(self.$n.is_open())||*
            }

            #[inline]
            fn may_be_refused(&mut self) -> bool {
                $(self.$n.may_be_refused())||*
            }

            #[inline]
            fn owns_something(&mut self) -> bool {
                $(self.$n.owns_something())||*
            }

            #[inline]
            fn unlock(&mut self) {
                $(self.$n.unlock();)*
            }
        }
    };
}
for_each_tuple!(tuple_group);
