//! What each thread holds, and the refusal of a wait that would never end.
//!
//! Each thread has one record of its guards. It answers `AlreadyHeld`, `holders`, whether a guard was
//! leaked, and how long one has been held. A thread that holds a lock, and has waited a millisecond for
//! another, joins the process's waiting list. Under that list's mutex it first follows the waits: who has
//! the lock that I want, what do they want, and so on. If that leads back to itself through waits that
//! nothing else can end, it gets `Error::Deadlock` and does not join.
//!
//! # Why a cycle that is reported is real
//!
//! 1. A record never claims too much while its thread is listed. An entry is added after its lock is
//!    taken and removed before that is let go, by the thread itself, since guards are not `Send`.
//!    It names the lock by a number that no other lock ever has, so the entry of a leaked guard
//!    counts only for the lock that is still held by it.
//! 2. A listed thread releases nothing, and takes only the lock that it waits for: it leaves the list
//!    first, under the mutex. So the guards that a search sees stay held during that search.
//! 3. The search steps from a waiter only to a *listed* thread whose guard excludes it. By 1 and 2
//!    that guard is held now, so the waiter has not been served, even if it has not run for a while.
//! 4. The search counts only waits that nothing else ends. A timed call does not count, nor does a reader
//!    that lets a writer go first. A reader that would repair a poisoned lock counts only while that
//!    poison lasts. `Condvar` sleeps and async waits are never listed.
//!
//! So each thread of the cycle waits for the next, which can release nothing until it is served.
//!
//! # Why each is found, and by one thread
//!
//! Every thread of a cycle comes to the list in the end, and by 2 no step appears between those that
//! are on it. So the last to come sees the whole cycle. It stays off the list, so no other does. A reader
//! that would repair leaves now and then to look at the poison, and searches again each time it returns.
//!
//! # Readers behind a writer
//!
//! A reader that only lets a waiting writer go first could go ahead at any time. It sleeps until that
//! writer leaves the list, or until a search finds it in a cycle of any kind, timed waits included.

// Each file imports only from those above it.
mod entry;

mod slot;

mod record;

mod pool;
mod waiter;

pub(crate) mod this_thread;
mod waiting_list;

mod call;

pub use call::Call;
pub use entry::{Access, LockId};

pub(crate) use entry::{Entry, Place, Which};
pub(crate) use pool::{GuardId, all_guards, holders, is_written};
pub(crate) use waiter::Want;
