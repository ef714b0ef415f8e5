//! Tuples: plain values that also have `fields()`.

use super::plain::plain_with_parts;
use crate::rollback::contract::undo_part;
use crate::rollback::machinery::{CheckedLog, OwnLog};
use crate::rollback::{Edit, Log, Rollback, Scope, Snapshot, UndoError, View, Violation};

/// A log for each field.
#[derive(Default)]
struct Fields<L>(L);

macro_rules! tuples {
    ([$($done:tt)*]) => {};
    ([$($done:tt)*] $n:tt $field:ident $($rest:tt)*) => {
        tuples!(@one $($done)* $n $field);
        tuples!([$($done)* $n $field] $($rest)*);
    };
    (@one $($n:tt $field:ident)*) => {
        plain_with_parts!([$($field),*] ($($field,)*));

        /// Gives a tuple of edits. The first call allocates their logs.
        impl<$($field: Rollback<Log: Send> + 'static),*> View for Snapshot<($($field,)*)> {
            type Value = ($($field,)*);
            type Fields<'a> = ($(Edit<'a, $field>,)*);

            fn view<'a>(&'a mut self, value: &'a mut Self::Value, scope: Scope<'a>) -> Self::Fields<'a> {
                let Fields(logs) = self.parts::<Fields<($(OwnLog<$field>,)*)>>();
                ($(logs.$n.edit(&mut value.$n, scope),)*)
            }
        }

        impl<$($field: Rollback),*> Log<($($field,)*)> for Fields<($(OwnLog<$field>,)*)> {
            fn is_empty(&self) -> bool {
                $(self.0.$n.is_empty())&&*
            }

            fn undo(&mut self, value: &mut ($($field,)*)) -> Result<(), UndoError> {
                let mut outcome = Ok(());
                $(undo_part(&mut self.0.$n, &mut value.$n, &mut outcome);)*
                outcome
            }

            fn absorb(&mut self, later: Self) {
                $(self.0.$n.absorb(later.0.$n);)*
            }

            fn __learn(&mut self, other: &Self) {
                $(self.0.$n.__learn(&other.0.$n);)*
            }
        }

        impl<$($field: Rollback<Log: Send> + 'static),*> CheckedLog<($($field,)*)>
            for Fields<($(OwnLog<$field>,)*)>
        {
            fn check(&self, value: &($($field,)*)) -> Result<(), Violation> {
                $(self.0.$n.check(&value.$n)?;)*
                Ok(())
            }
        }
    };
}

tuples!([] 0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H 8 I 9 J 10 K 11 L);
