//! The names of the guards, for signatures and struct fields.
//!
//! There are four kinds of guard, and their methods are documented once, on these types:
//!
//! | Kind | Gives | When it is dropped |
//! |---|---|---|
//! | [`ReadGuard`] | `&T` | it unlocks |
//! | [`WriteGuard`] | `&mut T` | it poisons if it wrote and a panic drops it |
//! | [`Section`](crate::Section) | `&mut T` | it poisons if it wrote and was not finished |
//! | [`Transaction`](crate::Transaction) | `&T` and [`Edit`](crate::Edit) | it rolls back unless committed |
//!
//! Each has a last parameter `H`, which says how the lock is held. It is private, so use the
//! aliases here, and those in `unwound::tokio` for the async locks.
//!
//! The guards of blocking locks are never `Send`.

pub use crate::poison::{ReadGuard, WriteGuard};
pub use crate::sync::aliases::*;
pub use crate::transaction::CellTransaction;
