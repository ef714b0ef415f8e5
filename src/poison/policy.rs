//! What a poisoned lock does next.
//!
//! The policy is the last type parameter of every lock. The built-in ones take no space.
//!
//! ```
//! use unwound::{Mutex, policy};
//!
//! static CACHE: Mutex<Vec<u8>, policy::Reset> = Mutex::with_policy(Vec::new(), policy::Reset);
//!
//! let mut section = CACHE.begin()?;
//! section.push(1);
//! drop(section); // not finished
//!
//! assert!(CACHE.lock()?.is_empty());
//! # Ok::<(), unwound::Error>(())
//! ```

use crate::report::Report;

/// How a lock answers poison. Implement it to recount a cache or to reconnect.
///
/// ```
/// use unwound::policy::{Policy, Recovery};
/// use unwound::{Mutex, Report};
///
/// struct Cache { size: usize, entries: Vec<String> }
/// struct Recount;
///
/// impl Policy<Cache> for Recount {
///     fn recover(&self, cache: &mut Cache, _: &Report) -> Recovery {
///         cache.size = cache.entries.iter().map(String::len).sum();
///         Recovery::Repaired
///     }
/// }
///
/// let cache = Mutex::with_policy(Cache { size: 0, entries: Vec::new() }, Recount);
/// cache.begin()?.size += 3; // never finished
/// assert_eq!(cache.lock()?.size, 0);
/// # Ok::<(), unwound::Error>(())
/// ```
pub trait Policy<T: ?Sized> {
    /// Whether every exclusive access counts as a write that cannot be undone. See [`Strict`].
    const STRICT: bool = false;

    #[doc(hidden)]
    const REACTION: Reaction = Reaction::Recover;

    /// Whether `recover` throws the whole state away, and with it what leases had reserved.
    #[doc(hidden)]
    const __RESETS: bool = false;

    /// Called under the lock, by each caller that finds it poisoned, until one call repairs it.
    ///
    /// A panic in here is contained, and counts as [`Recovery::Refused`].
    fn recover(&self, value: &mut T, report: &Report) -> Recovery;
}

/// The answer of [`Policy::recover`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Recovery {
    /// The state is whole again. The poison clears and the caller goes on.
    Repaired,
    /// The poison stays, with its first report, and the caller gets the error.
    Refused,
}

mod private {
    /// Lets the lock skip `recover`, or act before anyone would call it.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Reaction {
        Recover,
        Refuse,
        Ignore,
        Abort,
        /// There is no lock to poison. No policy has this.
        OnlyReport,
    }
}
pub(super) use private::Reaction;

macro_rules! policies_that_never_repair {
    ($($(#[$doc:meta])* $name:ident: $reaction:ident, strict = $strict:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub struct $name;

        impl<T: ?Sized> Policy<T> for $name {
            const STRICT: bool = $strict;
            const REACTION: Reaction = Reaction::$reaction;

            fn recover(&self, _: &mut T, _: &Report) -> Recovery {
                Recovery::Refused
            }
        }
    )*};
}

policies_that_never_repair! {
    /// The default: every call gets [`Error::Poisoned`](crate::Error::Poisoned) until a repair.
    Refuse: Refuse, strict = false;

    /// Like [`Refuse`], and every exclusive access counts as a write, as in std.
    ///
    /// Choose it for state that changes through `&T`, such as a `Cell` or a database handle. No log
    /// sees such a write, so on a transactional lock every transaction that does not commit is
    /// rolled back and then poisons, even after an `Err`. Read guards never poison.
    Strict: Refuse, strict = true;

    /// Reports the failure and carries on, as parking_lot does. The lock is never poisoned.
    ///
    /// This gives up the crate's promise: only the observer learns that the state may be torn.
    Ignore: Ignore, strict = false;

    /// Prints the report to stderr and aborts the process at the moment of poisoning.
    ///
    /// The observer is not called: if it blocked, the process would stay up and useless.
    Abort: Abort, strict = false;
}

/// The next holder gets `T::default()`. The broken value is dropped under the lock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Reset;

impl<T: Default> Policy<T> for Reset {
    const __RESETS: bool = true;

    fn recover(&self, value: &mut T, _: &Report) -> Recovery {
        *value = T::default();
        Recovery::Repaired
    }
}
