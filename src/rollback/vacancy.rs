//! Filling an `Option` on the hot path.

use std::mem;

/// `Option::get_or_insert_with`, without the call to the drop glue of the `None` that it replaces.
#[inline(always)]
pub(super) fn fill<T>(slot: &mut Option<T>, make: impl FnOnce() -> T) -> &mut T {
    if slot.is_none() {
        mem::forget(slot.replace(make()));
    }
    slot.as_mut().expect("it was just filled")
}
