//! The types of std that are only ever plain values.

use std::any::TypeId;
use std::borrow::Cow;
use std::ffi::{CString, OsString};
use std::io::ErrorKind;
use std::marker::PhantomData;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};
use std::num::{NonZero, Saturating, Wrapping};
use std::ops::{Bound, Range, RangeInclusive};
use std::path::PathBuf;
use std::task::Waker;
use std::thread::ThreadId;
use std::time::{Duration, Instant, SystemTime};
use std::{cmp, rc, sync};

use super::plain::plain;

macro_rules! integers {
    ($($int:ty),*) => { plain!($([] $int, [] NonZero<$int>),*); };
}

integers!(
    u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize
);
plain!((), f32, f64, bool, char, cmp::Ordering);
plain!(OsString, CString, PathBuf);
plain!(Duration, Instant, SystemTime);
plain!(ThreadId, TypeId, Waker, ErrorKind);
plain!(
    IpAddr,
    Ipv4Addr,
    Ipv6Addr,
    SocketAddr,
    SocketAddrV4,
    SocketAddrV6
);
plain! {
    [T, E] Result<T, E>,
    [T] Wrapping<T>, [T] Saturating<T>, [T] cmp::Reverse<T>,
    [T] Range<T>, [T] RangeInclusive<T>, [T] Bound<T>,
    [T: ?Sized] &T, [T: ?Sized + ToOwned] Cow<'_, T>,
    [T: ?Sized] rc::Rc<T>, [T: ?Sized] rc::Weak<T>,
    [T: ?Sized] sync::Arc<T>, [T: ?Sized] sync::Weak<T>,
    [T: ?Sized] PhantomData<T>,
}

/// No impl can cover the pointers whose arguments borrow, so the derive takes any `fn` as a snapshot.
macro_rules! function_pointers {
    () => { plain!([R] fn() -> R); };
    ($first:ident $($rest:ident)*) => {
        plain!([R, $first, $($rest),*] fn($first, $($rest),*) -> R);
        function_pointers!($($rest)*);
    };
}
function_pointers!(A B C D E F G H I J K L);
