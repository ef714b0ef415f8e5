//! Undo logs: how each kind of state is written in a transaction, and how to add your own.
//!
//! State that is not [tracked](crate::tracked) keeps std's types. Its [`Log`] lives beside it, in the
//! transaction, and the only way to write is an [`Edit`], which pairs the two.
//!
//! # The types that are `Rollback`
//!
//! A `TxMutex<Vec<T>>` needs no derive, since `Vec` implements [`Rollback`]. Its transaction gets a
//! [`VecEdit`], whose page has the methods and their costs. These are all such types:
//!
//! | Type | Its page |
//! |---|---|
//! | a `Tracked` collection, or a struct with `#[rollback(tracked)]` | [`tracked`](crate::tracked) |
//! | another struct or an enum of yours | [the derive](derive@crate::Rollback) |
//! | `Vec`, `VecDeque`, `BinaryHeap`, `String` | [`VecEdit`], [`VecDequeEdit`], [`BinaryHeapEdit`], [`StringEdit`] |
//! | `HashMap`, `BTreeMap`, `HashSet`, `BTreeSet` | [`HashMapEdit`], [`BTreeMapEdit`], [`HashSetEdit`], [`BTreeSetEdit`] |
//! | `Option`, `Box`, arrays and boxed slices | [`OptionEdit`], [`BoxEdit`], [`ArrayEdit`], [`BoxedSliceEdit`] |
//! | tuples of up to 12 members | [`PlainEdit`], with [`fields`](Edit::fields) |
//! | `IndexMap`, `IndexSet`, `Slab`, `BytesMut`, with their crates' features | `IndexMapEdit`, `IndexSetEdit`, `SlabEdit`, `BytesMutEdit` |
//! | the plain values below | [`PlainEdit`] |
//!
//! The plain values are undone by putting back a clone:
//!
//! - numbers, `bool`, `char`, `()`, `NonZero`, `Wrapping`, `Saturating`, `Reverse` and `cmp::Ordering`;
//! - `&T`, `Arc`, `Rc`, `Weak`, `Cow`, `fn` pointers, and `Bytes` with the feature `bytes`;
//! - `Result`, `Range`, `RangeInclusive`, `Bound` and `PhantomData`;
//! - `PathBuf`, `OsString`, `CString`, `Duration`, `Instant` and `SystemTime`;
//! - IP and socket addresses, `ThreadId`, `TypeId`, `Waker` and `io::ErrorKind`.
//!
//! # A container of your own
//!
//! To log a container of your own, implement [`Rollback`], [`Log`] and [`View`]:
//!
//! ```
#![doc = include_str!("../../docs/examples/own_log.rs")]
//! ```

mod contract;
mod machinery;
mod probe;
mod state;
mod through_shared;

pub use contract::{Claim, Edit, Log, Rollback, Scope, UndoByClone, UndoError, View, Violation};
pub use machinery::Replaceable;
use machinery::{Drained, IterMut};
pub use state::*;

pub(crate) use contract::{Commit, Each, Round, Verdict};
pub(crate) use contract::{
    Hooks, Marks, Status, Watch, check_written, new_edit, sets, undo_catching,
};
pub(crate) use through_shared::WrittenThroughShared;

/// What the derive's output names. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use super::contract::{Commit, Round, new_edit};
    pub use super::contract::{Each, Verdict, check_all_in_fields, check_exchanges, undo_noting};
    pub use super::machinery::CheckedLog;
    pub use super::probe::{Checks, Found, HasLog, NoCheck, NoLog, Probe};
    pub use super::state::enums::{HasFields, wrong_variant};
    pub use super::state::unlogged::share;
    pub use super::through_shared::{Derived, Owned, Shared, Unmarked, Unshared};
    pub use std::boxed::Box;
}
