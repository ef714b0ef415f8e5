//! The log of the parts of a plain value, inside its [`Snapshot`](crate::rollback::Snapshot).

use super::CheckedLog;
use super::any_logs::{AnyLogs, Logs};
use crate::rollback::contract::{Each, Verdict, absorb_by_reference, find_in_each};
use crate::rollback::{Log, UndoError};

#[derive(Default)]
pub enum Parts<T> {
    #[default]
    Unwritten,
    /// The value had this length, and has only been appended to. The function makes a log that says
    /// so, if one is ever needed.
    Appended(usize, fn(usize) -> Self),
    /// The log is in slot 0.
    Logged(Box<dyn AnyLogs<T>>),
}

impl<T> Parts<T> {
    #[inline]
    pub fn get<L: CheckedLog<T> + Send + 'static>(&mut self) -> &mut L {
        if let Self::Unwritten = self {
            let mut logs = Box::<Logs<L>>::default();
            logs.add();
            *self = Self::Logged(logs);
        }
        Logs::of(self.logs_mut().expect("it was just made")).get_mut(0)
    }

    fn logs(&self) -> Option<&dyn AnyLogs<T>> {
        match self {
            Self::Logged(logs) => Some(&**logs),
            _ => None,
        }
    }

    #[inline]
    fn logs_mut(&mut self) -> Option<&mut dyn AnyLogs<T>> {
        if let Self::Appended(len, make) = *self {
            *self = make(len);
        }
        match self {
            Self::Logged(logs) => Some(&mut **logs),
            _ => None,
        }
    }

    pub fn check(value: &T, parts: &Self) -> Verdict {
        match parts {
            Self::Logged(logs) => logs.check(&[(value, 0)]),
            _ => Ok(()),
        }
    }
}

impl<T> Log<T> for Parts<T> {
    const __FOREIGN: bool = false;

    absorb_by_reference!(T);

    fn is_empty(&self) -> bool {
        match self {
            Self::Unwritten => true,
            Self::Appended(..) => false,
            Self::Logged(logs) => logs.are_empty(&mut (0..1)),
        }
    }

    fn undo(&mut self, value: &mut T) -> Result<(), UndoError> {
        match self.logs_mut() {
            Some(logs) => logs.undo(0, value),
            None => Ok(()),
        }
    }

    fn __absorb(&mut self, later: &mut Self) {
        match (&*self, &*later) {
            (Self::Unwritten, _) => std::mem::swap(self, later),
            (_, Self::Unwritten) | (Self::Appended(..), Self::Appended(..)) => {}
            _ => {
                if let Some((ours, theirs)) = self.logs_mut().zip(later.logs_mut()) {
                    let slot = ours.append(theirs);
                    ours.join(0, slot);
                }
                *later = Self::Unwritten;
            }
        }
    }

    fn __check_all(logs: &[&Self], values: Each<'_, T>) -> Verdict {
        let all = find_in_each(logs, |parts| Some((parts.logs()?, vec![0])));
        (all.first()).map_or(Ok(()), |(any, _)| any.check_all(&all, values))
    }
}
