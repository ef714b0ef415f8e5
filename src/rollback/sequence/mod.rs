//! The log of a `Vec` or a `VecDeque`.

mod change;
mod methods;
mod storage;

use std::collections::VecDeque;

use super::journal::Journal;
use super::replace::Replaceable;
use super::{Rollback, Violation};
use change::SequenceChange;

type SequenceLog<C, T> = Replaceable<C, Journal<SequenceChange<T>>>;

impl<T> Rollback for Vec<T> {
    type Log = SequenceLog<Self, T>;

    #[inline]
    fn check_changes(&self, log: &Self::Log) -> Result<(), Violation> {
        change::check_edited(self, log)
    }
}

impl<T> Rollback for VecDeque<T> {
    type Log = SequenceLog<Self, T>;

    #[inline]
    fn check_changes(&self, log: &Self::Log) -> Result<(), Violation> {
        change::check_edited(self, log)
    }
}
