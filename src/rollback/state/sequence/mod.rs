//! `Vec` and `VecDeque`, and the log of anything whose elements have indexes.

mod change;
mod common;
mod log;
mod permutation;
mod storage;
mod undo;
mod vec;
mod vec_deque;
mod writes;

pub use vec::VecEdit;
pub use vec_deque::VecDequeEdit;

#[cfg(feature = "indexmap")]
pub(super) use {log::SequenceLog, storage::Sequence, writes::indexes_where};
