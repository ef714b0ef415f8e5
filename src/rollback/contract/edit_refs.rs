//! Lending several edits to one closure, for `transact_all` and `savepoint_all`.

use std::borrow::BorrowMut;

use super::Edit;

/// What the closure of `transact_all` or [`savepoint_all`](crate::savepoint_all) is given for the
/// set `S`: its edits, in the same shape and order.
///
/// | `S` | `EditRefs` |
/// |---|---|
/// | one lock or edit | `&mut Edit<T>` |
/// | a slice, an array or a `Vec` of them | `&mut [Edit<T>]` |
/// | a tuple of up to eight of those | a tuple of those |
pub type EditRefs<'r, 'e, S> = <<S as Sealed>::Editors as Lend<'r, 'e>>::Refs;

/// A set of locks or of edits. Other crates cannot name this.
pub trait Sealed {
    /// What makes the edits, once the set's transaction or savepoint has begun.
    type Editors: Editors;
}

/// One [`Editor`], or a tuple of them.
pub trait Editors: for<'r, 'e> Lend<'r, 'e> {
    fn lend<R>(&mut self, f: impl for<'r, 'e> FnOnce(<Self as Lend<'r, 'e>>::Refs) -> R) -> R;
}

/// `Within` is never set. It makes `for<'r, 'e> Lend<'r, 'e>` range over only the lifetimes that
/// `Self` outlives, where a generic associated type would demand `'static`.
pub trait Lend<'r, 'e, Within = &'r &'e Self> {
    type Refs;
}

/// Makes one edit, or a `Vec` of them. Its types take the edit `E` and no lifetime, so that rustc
/// can prove a future that holds them `Send`.
pub trait Editor {
    type Value;
    type Log;
    type Owned<E>: BorrowMut<Self::Lent<E>>;
    type Lent<E>: ?Sized;

    fn edits(&mut self) -> Self::Owned<Edit<'_, Self::Value, Self::Log>>;
}

pub type LentBy<'e, A> = <A as Editor>::Lent<Edit<'e, <A as Editor>::Value, <A as Editor>::Log>>;

impl<A: Editor> Editor for Vec<A> {
    type Value = A::Value;
    type Log = A::Log;
    type Owned<E> = Vec<A::Owned<E>>;
    type Lent<E> = [A::Owned<E>];

    fn edits(&mut self) -> Self::Owned<Edit<'_, A::Value, A::Log>> {
        self.iter_mut().map(A::edits).collect()
    }
}

impl<'r, 'e, A: Editor> Lend<'r, 'e> for A {
    type Refs = &'r mut LentBy<'e, A>;
}

impl<A: Editor> Editors for A {
    fn lend<R>(&mut self, f: impl for<'r, 'e> FnOnce(<A as Lend<'r, 'e>>::Refs) -> R) -> R {
        f(self.edits().borrow_mut())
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

macro_rules! tuple_editors {
    ($($n:tt $part:ident $_life:lifetime),*) => {
        impl<$($part: Sealed<Editors: Editor>),*> Sealed for ($($part,)*) {
            type Editors = ($($part::Editors,)*);
        }

        impl<'r, 'e, $($part: Editor),*> Lend<'r, 'e> for ($($part,)*) {
            type Refs = ($(&'r mut LentBy<'e, $part>,)*);
        }

        impl<$($part: Editor),*> Editors for ($($part,)*) {
            fn lend<R>(
                &mut self,
                f: impl for<'r, 'e> FnOnce(<Self as Lend<'r, 'e>>::Refs) -> R,
            ) -> R {
                f(($(self.$n.edits().borrow_mut(),)*))
            }
        }
    };
}
for_each_tuple!(tuple_editors);
