//! Telling of the tracked collections that were cloned whole, because a plain `&mut` was taken.

use std::panic::Location;

#[cfg(feature = "testing")]
thread_local! {
    /// `Some` while `testing::whole_clones` is running on this thread.
    pub(crate) static FOUND: std::cell::RefCell<Option<Vec<&'static Location<'static>>>> =
        const { std::cell::RefCell::new(None) };
}

#[allow(unused_variables, reason = "each feature uses some")]
pub(crate) fn note_whole_clone(at: &'static Location<'static>, collection: &str, len: usize) {
    #[cfg(feature = "testing")]
    let _unless_exiting =
        FOUND.try_with(|found| found.borrow_mut().as_mut().map(|found| found.push(at)));
    #[cfg(feature = "tracing")]
    super::contain(|| {
        tracing::debug!(target: "unwound", %at, collection, len, "a tracked collection was cloned whole at {at}");
    });
}
