//! Tuples: plain values that also have `fields()`.

use std::any::Any;

use super::plain::plain_with_parts;
use crate::rollback::contract::{Each, Verdict, absorb_by_reference, check_exchanges, undo_noting};
use crate::rollback::machinery::{CheckedLog, EditLog};
use crate::rollback::{Edit, Log, Rollback, Scope, Snapshot, UndoError, View};

/// A log for each field.
#[derive(Default)]
struct Fields<L>(L);

/// Like [`Each`], for tuples that are given as their fields.
type EachTuple<'a> = &'a dyn Fn(&mut dyn FnMut(&[&dyn Any]) -> Verdict) -> Verdict;

/// Those of a tuple's `fields`, or of their logs, that have the type `T`.
fn of_type<'a, T: 'static>(fields: &[&'a dyn Any]) -> impl Iterator<Item = &'a T> + Clone {
    fields.iter().filter_map(|field| field.downcast_ref())
}

/// `Log::__check_all` for the fields of type `T`, in any number of tuples.
fn check_all_fields<T: Rollback + 'static>(logs: &[&dyn Any], tuples: EachTuple<'_>) -> Verdict {
    EditLog::<T>::__check_all(&Vec::from_iter(of_type(logs)), &|check| {
        tuples(&mut |fields| of_type(fields).try_for_each(&mut *check))
    })
}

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
                let Fields(logs) = self.parts::<Fields<($(EditLog<$field>,)*)>>(scope);
                ($(logs.$n.edit(&mut value.$n, scope),)*)
            }
        }

        impl<$($field: Rollback + 'static),*> Log<($($field,)*)> for Fields<($(EditLog<$field>,)*)> {
            absorb_by_reference!(($($field,)*));

            fn is_empty(&self) -> bool {
                $(self.0.$n.is_empty())&&*
            }

            fn undo(&mut self, value: &mut ($($field,)*)) -> Result<(), UndoError> {
                let mut outcome = Ok(());
                $(undo_noting(&mut self.0.$n, &mut value.$n, &mut outcome);)*
                outcome
            }

            fn __absorb(&mut self, later: &mut Self) {
                $(self.0.$n.__absorb(&mut later.0.$n);)*
            }

            fn __check_all(logs: &[&Self], tuples: Each<'_, ($($field,)*)>) -> Verdict {
                let logs = Vec::from_iter(logs.iter().flat_map(|log| [$(&log.0.$n as &dyn Any),*]));
                let tuples: EachTuple<'_> = &|check| tuples(&mut |tuple| check(&[$(&tuple.$n),*]));
                $(check_all_fields::<$field>(&logs, tuples)?;)*
                Ok(())
            }
        }

        impl<$($field: Rollback<Log: Send> + 'static),*> CheckedLog<($($field,)*)>
            for Fields<($(EditLog<$field>,)*)>
        {
            fn check(&self, value: &($($field,)*)) -> Verdict {
                $(self.0.$n.check(&value.$n)?;)*
                let (fields, logs): (&[&dyn Any], &[&dyn Any]) = (&[$(&value.$n),*], &[$(&self.0.$n),*]);
                $(check_exchanges(of_type::<$field>(fields).zip(of_type::<EditLog<$field>>(logs)))?;)*
                Ok(())
            }
        }
    };
}

tuples!([] 0 A 1 B 2 C 3 D 4 E 5 F 6 G 7 H 8 I 9 J 10 K 11 L);
