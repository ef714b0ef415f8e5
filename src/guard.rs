//! The names of the guards, for signatures and struct fields.
//!
//! There are five kinds of guard, and their methods are documented once, on these types:
//!
//! | Kind | Gives | When it is dropped |
//! |---|---|---|
//! | [`ReadGuard`] | `&T` | it unlocks |
//! | [`WriteGuard`] | `&mut T` | it poisons if it wrote and a panic drops it |
//! | [`Section`](crate::Section) | `&mut T` | it poisons if it wrote and was not finished |
//! | [`Transaction`](crate::Transaction) | `&T` and [`Edit`](crate::Edit) | it rolls back unless committed |
//! | [`TxGuard`] | `&T` and [`Edit`](crate::Edit) | it commits, unless a panic drops it |
//!
//! Each has a parameter `H`, its [`hold`], which says what lock it has and how. The aliases
//! here fill it in, and those in `unwound::tokio` do for the async locks. An
//! [`RwLockUpgradableReadGuard`] reads until it becomes a write guard or a transaction.
//!
//! The guards of blocking locks are never `Send`.

pub use crate::poison::{ReadGuard, WriteGuard};
#[cfg(feature = "arc_lock")]
pub use crate::sync::mutex::{ArcMutexGuard, ArcSection};
pub use crate::sync::mutex::{MappedMutexGuard, MappedSection, MutexGuard};
#[cfg(feature = "arc_lock")]
pub use crate::sync::rwlock::{ArcRwLockReadGuard, ArcRwLockSection, ArcRwLockWriteGuard};
pub use crate::sync::rwlock::{MappedRwLockReadGuard, MappedRwLockSection, MappedRwLockWriteGuard};
pub use crate::sync::rwlock::{RwLockReadGuard, RwLockSection, RwLockWriteGuard};
pub use crate::sync::tx_guard::TxGuard;
#[cfg(feature = "arc_lock")]
pub use crate::sync::tx_mutex::{ArcTransaction, ArcTxMutexReadGuard};
pub use crate::sync::tx_mutex::{MutexReadGuard, TxMutexGuard};
#[cfg(feature = "arc_lock")]
pub use crate::sync::tx_rwlock::{ArcRwLockTransaction, ArcTxRwLockReadGuard};
pub use crate::sync::tx_rwlock::{
    RwLockTransaction, TxRwLockUpgradableReadGuard, TxRwLockWriteGuard,
};
pub use crate::sync::upgradable::RwLockUpgradableReadGuard;
pub use crate::sync::waitable::{AfterWait, Waitable};
pub use crate::transaction::{BorrowedTransaction, CellTransaction, Transactional};

pub mod hold {
    //! The last type parameter of a guard: which lock it has, and how.
    //!
    //! A hold keeps its lock locked, and the guard around it decides what a drop means. You never
    //! get one by itself. Name these only to write code for the guards of several locks.

    #[cfg(any(feature = "arc_lock", feature = "tokio"))]
    pub use crate::poison::{Exclusive, OwnedHold, Shared};
    pub use crate::poison::{Hold, Map, MapMut, MappedMutexHold, MutexHold};
    pub use crate::sync::hold::{MappedReadHold, MappedWriteHold, ReadHold, WriteHold};
    pub use crate::sync::mutex::WaitableHold;
    pub use crate::sync::upgradable::Upgraded;
    #[cfg(feature = "tokio")]
    pub use crate::tokio::hold::{
        AsyncMutexHold, AsyncReadHold, AsyncWriteHold, MappedAsyncMutexHold, MappedAsyncWriteHold,
    };
    pub use crate::transaction::{BorrowedHold, CellHold};
}
