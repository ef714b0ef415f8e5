//! The locks of one transaction: a single `Member`, a tuple of them, or a `Vec`.

use super::Member;
use super::aftermath::Aftermath;
use crate::poison::{Hold, Origin};
use crate::report::Report;
use crate::rollback::{Edit, Rollback};

/// The steps of ending a transaction. Each is done for all locks before the next begins.
pub trait Group {
    /// The origin of a lock that is still held, if any is.
    fn open_origin(&self) -> Option<Origin>;

    /// Whether the writes may be committed. Runs the user's checks, and so may panic.
    fn verify(&mut self) -> Result<(), Report>;

    /// Restores the state, or poisons the lock. Never panics.
    fn undo(&mut self, aftermath: &mut Aftermath<'_>);

    fn unlock(&mut self);

    /// Drops the displaced and discarded values.
    fn discard(&mut self);

    /// Like `discard`, but contains their panics, because another panic is on its way.
    fn discard_quietly(&mut self);
}

/// An `Edit` for each lock.
///
/// `Outlives` is never set. It makes `for<'e> Edits<'e>` range over only the lifetimes that `Self`
/// outlives, where a generic associated type would demand `'static`.
pub trait Edits<'e, Outlives = &'e Self> {
    type Edits;

    fn edits(&'e mut self) -> Self::Edits;
}

/// What the closure of `transact_all` receives: the edits, borrowed for `'r`.
pub trait Lend<'r, 'e, Outlives = &'e Self, Within = &'r &'e ()>: Edits<'e, Outlives> {
    type Lent;

    fn lend(edits: &'r mut Self::Edits) -> Self::Lent;
}

impl<G: Group> Group for Vec<G> {
    fn open_origin(&self) -> Option<Origin> {
        self.first()?.open_origin()
    }

    fn verify(&mut self) -> Result<(), Report> {
        self.iter_mut().try_for_each(G::verify)
    }

    fn undo(&mut self, aftermath: &mut Aftermath<'_>) {
        self.iter_mut().for_each(|g| g.undo(aftermath));
    }

    fn unlock(&mut self) {
        self.iter_mut().for_each(G::unlock);
    }

    fn discard(&mut self) {
        self.iter_mut().for_each(G::discard);
    }

    fn discard_quietly(&mut self) {
        self.iter_mut().for_each(G::discard_quietly);
    }
}

impl<'e, G: Edits<'e>> Edits<'e> for Vec<G> {
    type Edits = Vec<G::Edits>;

    fn edits(&'e mut self) -> Self::Edits {
        self.iter_mut().map(G::edits).collect()
    }
}

impl<'r, 'e, T: Rollback, H: Hold<Target = T>> Lend<'r, 'e> for Vec<Member<T, H>> {
    type Lent = &'r mut [Edit<'e, T>];

    fn lend(edits: &'r mut Self::Edits) -> Self::Lent {
        edits
    }
}

/// Calls a macro for tuples of one to eight, with each element's index, type and lifetime.
macro_rules! for_each_tuple {
    ($each:ident) => {
        $each!(0 A 'a);
        $each!(0 A 'a, 1 B 'b);
        $each!(0 A 'a, 1 B 'b, 2 C 'c);
        $each!(0 A 'a, 1 B 'b, 2 C 'c, 3 D 'd);
        $each!(0 A 'a, 1 B 'b, 2 C 'c, 3 D 'd, 4 E 'f);
        $each!(0 A 'a, 1 B 'b, 2 C 'c, 3 D 'd, 4 E 'f, 5 F 'g);
        $each!(0 A 'a, 1 B 'b, 2 C 'c, 3 D 'd, 4 E 'f, 5 F 'g, 6 G 'h);
        $each!(0 A 'a, 1 B 'b, 2 C 'c, 3 D 'd, 4 E 'f, 5 F 'g, 6 G 'h, 7 H 'i);
    };
}
pub(crate) use for_each_tuple;

macro_rules! tuple_group {
    ($($n:tt $member:ident $_life:lifetime),*) => {
        impl<$($member: Group),*> Group for ($($member,)*) {
            fn open_origin(&self) -> Option<Origin> {
                self.0.open_origin()
            }

            fn verify(&mut self) -> Result<(), Report> {
                $(self.$n.verify()?;)*
                Ok(())
            }

            fn undo(&mut self, aftermath: &mut Aftermath<'_>) {
                $(self.$n.undo(aftermath);)*
            }

            fn unlock(&mut self) {
                $(self.$n.unlock();)*
            }

            fn discard(&mut self) {
                $(self.$n.discard();)*
            }

            fn discard_quietly(&mut self) {
                $(self.$n.discard_quietly();)*
            }
        }

        impl<'e, $($member: Edits<'e>),*> Edits<'e> for ($($member,)*) {
            type Edits = ($($member::Edits,)*);

            fn edits(&'e mut self) -> Self::Edits {
                ($(self.$n.edits(),)*)
            }
        }

        impl<'r, 'e, $($member: Lend<'r, 'e>),*> Lend<'r, 'e> for ($($member,)*) {
            type Lent = ($($member::Lent,)*);

            fn lend(edits: &'r mut Self::Edits) -> Self::Lent {
                ($($member::lend(&mut edits.$n),)*)
            }
        }
    };
}
for_each_tuple!(tuple_group);
