//! The log of a plain value: a copy, taken at the first write.

use std::ops::DerefMut;
use std::{fmt, mem};

use super::kept::Kept;
use super::vacancy::fill;
use super::{Edit, Log, Rollback, UndoError};

/// The log of plain values and of `#[rollback(snapshot)]`: the value before its first write.
pub struct Snapshot<T>(Option<Copies<T>>);

/// `None` until the first write, so that an unused log is a single word to write and test.
struct Copies<T> {
    saved: Option<Kept<T>>,
    #[expect(clippy::box_collection, reason = "one word, as most logs never use it")]
    spent: Option<Box<Vec<Kept<T>>>>,
}

impl<T> Copies<T> {
    #[inline]
    fn record(&mut self, old: Kept<T>) {
        if self.saved.is_none() {
            fill(&mut self.saved, || old);
        } else {
            self.retire(old);
        }
    }

    #[inline]
    fn retire(&mut self, spent: Kept<T>) {
        if mem::needs_drop::<T>() {
            self.spent.get_or_insert_default().push(spent);
        }
    }
}

impl<T> Snapshot<T> {
    #[inline(always)]
    fn copies(&mut self) -> &mut Copies<T> {
        fill(&mut self.0, || Copies {
            saved: None,
            spent: None,
        })
    }
}

impl<T> Default for Snapshot<T> {
    #[inline]
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Log<T> for Snapshot<T> {
    #[inline]
    fn is_empty(&self) -> bool {
        !matches!(self.0, Some(Copies { saved: Some(_), .. }))
    }

    #[inline(always)]
    fn needs_drop(&self) -> bool {
        mem::needs_drop::<T>() && self.0.is_some()
    }

    #[inline]
    fn undo(&mut self, value: &mut T) -> Result<(), UndoError> {
        if let Some(copies) = &mut self.0
            && let Some(mut saved) = copies.saved.take()
        {
            saved.swap(value);
            copies.retire(saved);
        }
        Ok(())
    }

    fn absorb(&mut self, later: Self) {
        let Some(later) = later.0 else { return };
        if let Some(saved) = later.saved {
            self.copies().record(saved);
        }
        if let Some(mut spent) = later.spent {
            self.copies()
                .spent
                .get_or_insert_default()
                .append(&mut spent);
        }
    }
}

impl<T> fmt::Debug for Snapshot<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot").finish_non_exhaustive()
    }
}

/// # Plain values
///
/// `DerefMut` clones the value at its first write. What an assignment through it overwrites is
/// dropped at once, under the lock, as anywhere in Rust.
impl<T> Edit<'_, T, Snapshot<T>> {
    /// Replaces the value. The old one moves into the log: O(1), with no clone.
    #[inline]
    pub fn set(&mut self, value: T) {
        self.scope.before_write();
        self.log
            .copies()
            .record(Kept::new(mem::replace(self.value, value)));
    }
}

impl<T: Clone> DerefMut for Edit<'_, T, Snapshot<T>> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        self.scope.before_write();
        fill(&mut self.log.copies().saved, || {
            Kept::new(self.value.clone())
        });
        self.value
    }
}

macro_rules! plain {
    ($([$($generics:tt)*] $type:ty),* $(,)?) => {$(
        impl<$($generics)*> Rollback for $type {
            type Log = Snapshot<Self>;
        }
    )*};
    ($($type:ty),* $(,)?) => { plain!($([] $type),*); };
}

mod impls {
    use std::borrow::Cow;
    use std::ffi::{CString, OsString};
    use std::marker::PhantomData;
    use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};
    use std::num::{NonZero, Saturating, Wrapping};
    use std::ops::{Bound, Range, RangeInclusive};
    use std::path::PathBuf;
    use std::time::{Duration, Instant, SystemTime};
    use std::{cmp, rc, sync};

    use super::{Rollback, Snapshot};

    macro_rules! integers {
        ($($int:ty),*) => { plain!($([] $int, [] NonZero<$int>),*); };
    }

    integers!(
        u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize
    );
    plain!(f32, f64, bool, char, cmp::Ordering);
    plain!(String, OsString, CString, PathBuf);
    plain!(Duration, Instant, SystemTime);
    plain!(
        IpAddr,
        Ipv4Addr,
        Ipv6Addr,
        SocketAddr,
        SocketAddrV4,
        SocketAddrV6
    );
    plain! {
        [T] Option<T>, [T, E] Result<T, E>, [T, const N: usize] [T; N],
        [T] Wrapping<T>, [T] Saturating<T>, [T] cmp::Reverse<T>,
        [T] Range<T>, [T] RangeInclusive<T>, [T] Bound<T>,
        [T: ?Sized] &T, [T: ?Sized] Box<T>, [T: ?Sized + ToOwned] Cow<'_, T>,
        [T: ?Sized] rc::Rc<T>, [T: ?Sized] rc::Weak<T>,
        [T: ?Sized] sync::Arc<T>, [T: ?Sized] sync::Weak<T>,
        [T: ?Sized] PhantomData<T>,
    }

    macro_rules! tuples {
        () => { plain!([] ()); };
        ($first:ident $($rest:ident)*) => {
            plain!([$first, $($rest),*] ($first, $($rest),*));
            tuples!($($rest)*);
        };
    }

    tuples!(A B C D E F G H I J K L);
}
