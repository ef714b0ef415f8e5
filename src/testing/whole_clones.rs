//! [`whole_clones`].

use std::panic::{Location, resume_unwind};

use crate::report::attempt;
use crate::report::whole_clones::FOUND;

/// Runs `f`, and returns each place where it made a [`Tracked`](crate::tracked::Tracked) collection give out a
/// plain `&mut` to std's collection, and so save a clone of all its contents, on this thread.
///
/// That happens in a transaction for a method such as `sort`. It is correct,
/// but costs time in proportion to the collection, so a test can assert that a hot path has none.
///
/// It does not list a call that visits every element anyway, such as `into_iter` or `drain`. Nor does it list the
/// one clone that a collection saves after many more writes than it has elements.
///
/// ```
/// use unwound::{TxMutex, testing::whole_clones, tracked::Tracked};
///
/// let scores = TxMutex::new(Tracked::new(vec![3, 1, 2]));
/// assert!(whole_clones(|| scores.update(|scores| scores.push(4))).is_empty());
///
/// let found = whole_clones(|| scores.update(|scores| scores.sort()));
/// assert_eq!(found.len(), 1);
/// println!("cloned at {}", found[0]);
/// ```
#[must_use]
pub fn whole_clones<R>(f: impl FnOnce() -> R) -> Vec<&'static Location<'static>> {
    let mut outer = FOUND.replace(Some(Vec::new()));
    let result = attempt(f);
    let found = FOUND.take().unwrap_or_default();
    if let Some(outer) = &mut outer {
        outer.extend(&found);
    }
    FOUND.set(outer);
    result.map_or_else(|payload| resume_unwind(payload), |_| found)
}
