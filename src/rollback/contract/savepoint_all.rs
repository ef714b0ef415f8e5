//! [`savepoint_all`].

use std::panic::resume_unwind;

use super::edit_refs::{EditRefs, Editor, Editors, Sealed, for_each_tuple};
use super::savepoint::Savepoint;
use super::{Edit, Log, Round};
use crate::report::attempt;

/// Runs `f` as one [savepoint](Edit::savepoint) over several edits: if it returns `Err` or panics,
/// its writes through all of them are undone. One allocation for each edit.
///
/// `edits` has a shape that [`transact_all`](crate::transact_all) gives, and `f` gets the same shape.
/// A tuple moves the references in it, so reborrow those that you need afterwards. The edits may
/// also be fields of one state.
///
/// If the writes through one edit cannot be undone, its transaction is lost, as with one savepoint.
///
/// # Errors
///
/// The error of `f`.
///
/// # Examples
///
/// ```
/// use unwound::{Error, TxMutex, savepoint_all, transact_all};
///
/// let (stock, sold) = (TxMutex::new(5_u32), TxMutex::new(Vec::new()));
/// transact_all((&stock, &sold), |(stock, sold)| {
///     for order in [2, 4, 3] {
///         let _skip_large_orders = savepoint_all((&mut *stock, &mut *sold), |(stock, sold)| {
///             sold.push(order);
///             stock.checked_sub(order).map(|left| **stock = left).ok_or("too few")
///         });
///     }
///     Ok::<_, Error>(())
/// })?;
/// assert_eq!(*sold.read()?, [2, 3]);
/// # Ok::<(), Error>(())
/// ```
pub fn savepoint_all<S: EditSet, R, E>(
    edits: S,
    f: impl FnOnce(EditRefs<'_, '_, S>) -> Result<R, E>,
) -> Result<R, E> {
    let mut savepoints = S::begin(edits);
    let result = attempt(|| savepoints.lend(f));
    let succeeded = matches!(result, Ok(Ok(_)));
    if !succeeded {
        Round::run(&mut |round| S::__restore(&mut savepoints, round));
    }
    S::end(&mut savepoints, succeeded);
    result.unwrap_or_else(|payload| resume_unwind(payload))
}

/// The edits of a [`savepoint_all`]: a `&mut` to an [`Edit`], or to a slice, array or `Vec` of them;
/// or a tuple of up to eight of those. Sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a set of edits",
    note = "pass a tuple of `&mut Edit`, as in `(&mut *a, &mut *b)`, or a `&mut [Edit]`"
)]
pub trait EditSet: Sealed {
    #[doc(hidden)]
    fn begin(set: Self) -> Self::Editors;

    #[doc(hidden)]
    fn __restore(savepoints: &mut Self::Editors, round: &mut Round);

    /// Never panics.
    #[doc(hidden)]
    fn end(savepoints: &mut Self::Editors, succeeded: bool);
}

/// An edit with its savepoint, which is boxed so that nesting spares the stack.
pub struct Nested<'a, 'p, T, L> {
    parent: &'a mut Edit<'p, T, L>,
    savepoint: Box<Savepoint<L>>,
}

impl<T, L: Log<T>> Editor for Nested<'_, '_, T, L> {
    type Value = T;
    type Log = L;
    type Owned<E> = E;
    type Lent<E> = E;

    fn edits(&mut self) -> Edit<'_, T, L> {
        self.savepoint.edit(self.parent.reborrow())
    }
}

impl<'a, 'p, T, L: Log<T>> Sealed for &'a mut Edit<'p, T, L> {
    type Editors = Nested<'a, 'p, T, L>;
}

#[doc(hidden)]
impl<T, L: Log<T>> EditSet for &mut Edit<'_, T, L> {
    fn begin(set: Self) -> Self::Editors {
        Nested {
            savepoint: Savepoint::boxed(set.scope),
            parent: set,
        }
    }

    fn __restore(nested: &mut Self::Editors, round: &mut Round) {
        nested.savepoint.restore(nested.parent, round);
    }

    fn end(nested: &mut Self::Editors, succeeded: bool) {
        nested.savepoint.end(nested.parent, succeeded);
    }
}

macro_rules! sequence_of_edits {
    ($($sequence:ty $(, const $len:ident)?;)*) => {$(
        impl<'a, 'p, T, L: Log<T> $(, const $len: usize)?> Sealed for &'a mut $sequence {
            type Editors = Vec<Nested<'a, 'p, T, L>>;
        }

        #[doc(hidden)]
        impl<'p, T, L: Log<T> $(, const $len: usize)?> EditSet for &mut $sequence {
            fn begin(set: Self) -> Self::Editors {
                set.iter_mut().map(EditSet::begin).collect()
            }

            fn __restore(savepoints: &mut Self::Editors, round: &mut Round) {
                for nested in savepoints {
                    nested.savepoint.restore(nested.parent, round);
                }
            }

            fn end(savepoints: &mut Self::Editors, succeeded: bool) {
                for nested in savepoints {
                    nested.savepoint.end(nested.parent, succeeded);
                }
            }
        }
    )*};
}
sequence_of_edits! {
    [Edit<'p, T, L>];
    [Edit<'p, T, L>; N], const N;
    Vec<Edit<'p, T, L>>;
}

macro_rules! tuple_of_edits {
    ($($n:tt $part:ident $_life:lifetime),*) => {
        #[doc(hidden)]
        impl<$($part: EditSet<Editors: Editor>),*> EditSet for ($($part,)*) {
            fn begin(set: Self) -> Self::Editors {
                ($($part::begin(set.$n),)*)
            }

            fn __restore(savepoints: &mut Self::Editors, round: &mut Round) {
                $($part::__restore(&mut savepoints.$n, round);)*
            }

            fn end(savepoints: &mut Self::Editors, succeeded: bool) {
                $($part::end(&mut savepoints.$n, succeeded);)*
            }
        }
    };
}
for_each_tuple!(tuple_of_edits);
