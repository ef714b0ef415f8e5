//! What each thread holds, and the refusal of a wait that would never end.
//!
//! Each thread has one [`Record`] of its guards. It answers `AlreadyHeld`, `holders`, and whether a
//! guard was leaked. A thread that holds a lock, and has waited a millisecond for another with no
//! time limit, joins the process's list of waiters. Under that list's mutex it first follows the
//! waits: who has the lock that I want, what do they want, and so on. If that leads back to itself,
//! it gets `Error::Deadlock` and does not join.
//!
//! # Why a cycle that is reported is real
//!
//! 1. A record never claims too much while its thread is listed. An entry is added after its lock is
//!    taken and removed before that is let go, by the thread itself, since guards are not `Send`.
//!    It names the lock by a number that no other lock ever has, so the entry of a leaked guard
//!    counts only for the lock that is still held by it.
//! 2. A listed thread takes and releases nothing: it leaves the list first, under the mutex. So the
//!    records of all the listed threads stand still during a search.
//! 3. The search steps from a waiter only to a *listed* thread whose guard excludes it. By 1 and 2
//!    that guard is held now, so the waiter has not been served, even if it has not run for a while.
//! 4. Nothing else ends a listed wait. Timed calls, `Condvar` sleeps and async waits are never listed.
//!
//! So each thread of the cycle waits for the next, which can release nothing until it is served.
//!
//! # Why each is found, and by one thread
//!
//! Every thread of a cycle comes to the list in the end, and by 2 no step appears between those that
//! are on it. So the last to come sees the whole cycle. It stays off the list, so no other does.
//!
//! The exception is a reader that waits to repair a poisoned lock. It looks for a cycle but is never
//! listed, since its wait ends if anybody clears the poison. So two of them do not see each other.
//!
//! A reader that only waits its turn behind a writer is not excluded by anything, and so closes no
//! cycle. It looks from time to time whether its patience is all that keeps others waiting for it,
//! and then goes ahead of the writer.

mod call;
mod local;
mod pool;
mod record;
mod waiters;

pub use call::Call;
pub use record::{Access, LockId};

pub(crate) use pool::{holders, is_written};
pub(crate) use record::{Entry, Record, Which};
pub(super) use waiters::Want;
