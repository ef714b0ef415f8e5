//! Finding the values whose checks a commit has to run.
//!
//! A log knows where the elements that it edited are, until a plain `&mut` to what holds them is given
//! out. From then on, `Log::__check_all` checks every element that could be one of them.

use super::{Log, Rollback, Violation};

/// The result of checks.
pub type Verdict = Result<(), Violation>;

/// Calls its argument on each of some values, until one fails. Nothing is visited unless it has a check.
pub type Each<'a, T> = &'a dyn Fn(&mut dyn FnMut(&T) -> Verdict) -> Verdict;

/// How a value was written as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Whole {
    /// It was not.
    Untouched,
    /// Another value was moved in.
    Set,
    /// A plain `&mut` was given out.
    Lent,
}

/// What `find` finds in each of `logs`. Unlike an iterator's adapters, which a debug build compiles afresh
/// for each type of log, this is one function.
pub(in crate::rollback) fn find_in_each<'a, L, P>(
    logs: &[&'a L],
    find: fn(&'a L) -> Option<P>,
) -> Vec<P> {
    let mut found = Vec::new();
    for log in logs {
        if let Some(part) = find(log) {
            found.push(part);
        }
    }
    found
}

/// Checks `value` if it was written.
#[inline(always)]
pub(crate) fn check_written<T: Rollback>(value: &T, log: &T::Log) -> Verdict {
    if log.is_empty() {
        return Ok(());
    }
    value.check_changes(log)
}

/// For neighbours of one type: fields of a struct or a tuple, or elements of a collection. What was
/// edited inside one that was lent may now be in any that was written, as after `mem::swap`.
pub fn check_exchanges<'a, T: 'a, L: Log<T> + 'a>(
    neighbours: impl IntoIterator<Item = (&'a T, &'a L), IntoIter: Clone>,
) -> Verdict {
    let neighbours = neighbours.into_iter();
    let lent = (neighbours.clone().map(|(_, log)| log)).filter(|log| log.__whole() == Whole::Lent);
    let written = neighbours.filter(|(_, log)| !log.is_empty());
    if lent.clone().next().is_none() || written.clone().nth(1).is_none() {
        return Ok(());
    }
    L::__check_all(&Vec::from_iter(lent), &|check| {
        written.clone().try_for_each(|(value, _)| check(value))
    })
}

/// How to reach one field of a struct or an enum `S`, and of its log `SL`. An enum may not have it now.
pub type Field<S, SL, T, L> = (fn(&S) -> Option<&T>, fn(&SL) -> Option<&L>);

/// `Log::__check_all` for those fields of a struct that have one type.
pub fn check_all_in_fields<S, SL, T, L: Log<T>>(
    logs: &[&SL],
    structs: Each<'_, S>,
    fields: &[Field<S, SL, T, L>],
) -> Verdict {
    let mut found = Vec::new();
    for (_, log_of) in fields {
        found.append(&mut find_in_each(logs, *log_of));
    }
    L::__check_all(&found, &|check| {
        structs(&mut |value| {
            for (field_of, _) in fields {
                field_of(value).map_or(Ok(()), &mut *check)?;
            }
            Ok(())
        })
    })
}
