//! The types that are written through `&`, which no log sees, and what the compiler says of them.
//!
//! A derive cannot warn, nor see through an alias. So it names the constant `Field::<T>::UNLOGGED`
//! for each field. That finds the inherent one, which is deprecated, if `T` is listed here, and else
//! the one of `Unshared`. "TBD" makes the lint `deprecated_in_future`, which the derive can turn on
//! for itself even where `deprecated` is forbidden.

use std::cell::{Cell, OnceCell, RefCell, UnsafeCell};
use std::marker::PhantomData;
use std::sync::{self, atomic, mpsc};
use std::{fs, net, rc};

use parking_lot::lock_api;

use super::Rollback;

/// A type that `&` is enough to change.
pub trait WrittenThroughShared {}

/// The type of a field.
#[derive(Debug)]
pub struct Field<T: ?Sized>(PhantomData<T>);

impl<T: ?Sized + WrittenThroughShared> Field<T> {
    /// For a field of a type that has a view.
    #[deprecated(
        since = "TBD",
        note = "this field can be written through `&`, which a rollback neither undoes nor notices. \
                Mark it `#[rollback(shared)]`, so that a failure poisons after the field was used \
                through `fields()`. Only that use is seen: before you reach it in any other way, as by \
                `self.field` in a `&self` method, call `must_commit`. Or mark it `#[rollback(skip)]`, if \
                such writes should stay; or `#[allow(deprecated)]`, if no transaction makes one"
    )]
    pub const UNLOGGED: () = ();

    /// For a field of a type that is undone by snapshot.
    #[deprecated(
        since = "TBD",
        note = "this field can be written through `&`, which a rollback neither undoes nor notices. \
                Where this type is a field, mark that `#[rollback(shared)]`, so that a failure poisons \
                after it was used through `fields()`. Only that use is seen: before any other, call \
                `must_commit`. Then put `#[allow(deprecated)]` here"
    )]
    pub const UNLOGGED_PART: () = ();

    /// Compiles only if `T` is `Rollback`.
    pub fn needs_log(&self)
    where
        T: SeenByALog,
    {
    }
}

/// Found for any other type.
pub trait Unshared<T: ?Sized> {
    /// Warns of nothing.
    const UNLOGGED: () = ();
    /// Likewise.
    const UNLOGGED_PART: () = ();

    /// Compiles only if `T` is `Rollback`.
    fn needs_log(&self)
    where
        T: Rollback,
    {
    }
}

impl<T: ?Sized> Unshared<T> for Field<T> {}

/// The type of a field that has no attribute. A call of `needs_log` finds the method here if that type is
/// `Copy`, and else goes on to those of [`Field`].
#[derive(Debug)]
pub struct Unmarked<T: ?Sized>(Field<T>);

impl<T: ?Sized> Unmarked<T> {
    /// Its one value.
    pub const FIELD: Self = Self(Field(PhantomData));
}

impl<T: Copy> Unmarked<T> {
    /// A snapshot of it is cheap, and shares nothing that a `&mut` could change.
    pub fn needs_log(&self) {}
}

impl<T: ?Sized> std::ops::Deref for Unmarked<T> {
    type Target = Field<T>;

    fn deref(&self) -> &Field<T> {
        &self.0
    }
}

/// `Rollback`, with an error that does not suggest a snapshot.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is written through `&`, so it cannot be rolled back",
    label = "no log can see its writes",
    note = "mark the field `#[rollback(shared)]`, so that a failure poisons the lock after the field was used through `fields()`",
    note = "only that use is seen: before you reach it in any other way, as by `self.field` in a method, call `must_commit`",
    note = "or `#[rollback(skip)]`, if a write to it should not be undone (a metric)",
    note = "or, to have its writes undone, store the plain value that is inside it"
)]
pub trait SeenByALog {}

#[diagnostic::do_not_recommend]
impl<T: Rollback> SeenByALog for T {}

macro_rules! written_through_shared {
    ($($(#[$cfg:meta])? $([$($generics:tt)*])? $name:path;)*) => {$(
        $(#[$cfg])?
        impl<$($($generics)*)?> WrittenThroughShared for $name {}
    )*};
}

written_through_shared! {
    [T: ?Sized] Cell<T>;
    [T: ?Sized] RefCell<T>;
    [T: ?Sized] UnsafeCell<T>;
    [T] OnceCell<T>;
    [T] sync::OnceLock<T>;
    [T: ?Sized] sync::Mutex<T>;
    [T: ?Sized] sync::RwLock<T>;
    [T] mpsc::Sender<T>;
    [T] mpsc::SyncSender<T>;
    [T] mpsc::Receiver<T>;
    [T] atomic::AtomicPtr<T>;
    atomic::AtomicBool;
    atomic::AtomicU8;
    atomic::AtomicU16;
    atomic::AtomicU32;
    atomic::AtomicU64;
    atomic::AtomicUsize;
    atomic::AtomicI8;
    atomic::AtomicI16;
    atomic::AtomicI32;
    atomic::AtomicI64;
    atomic::AtomicIsize;
    fs::File;
    std::io::PipeReader;
    std::io::PipeWriter;
    net::TcpListener;
    net::TcpStream;
    net::UdpSocket;
    #[cfg(unix)] std::os::unix::net::UnixDatagram;
    #[cfg(unix)] std::os::unix::net::UnixListener;
    #[cfg(unix)] std::os::unix::net::UnixStream;
    [R, T: ?Sized] lock_api::Mutex<R, T>;
    [R, T: ?Sized] lock_api::RwLock<R, T>;
    #[cfg(feature = "tokio")] [T: ?Sized] tokio::sync::Mutex<T>;
    #[cfg(feature = "tokio")] [T: ?Sized] tokio::sync::RwLock<T>;
    #[cfg(feature = "tokio")] [T] tokio::sync::mpsc::Sender<T>;
    #[cfg(feature = "tokio")] [T] tokio::sync::mpsc::UnboundedSender<T>;
    #[cfg(feature = "tokio")] [T] tokio::sync::broadcast::Sender<T>;
    #[cfg(feature = "tokio")] [T] tokio::sync::watch::Sender<T>;
}

macro_rules! and_behind {
    ($($pointer:ty),*) => {$(
        impl<T: ?Sized + WrittenThroughShared> WrittenThroughShared for $pointer {}
    )*};
}
and_behind!(
    &T,
    &mut T,
    Box<T>,
    rc::Rc<T>,
    rc::Weak<T>,
    sync::Arc<T>,
    sync::Weak<T>
);

impl<T: WrittenThroughShared> WrittenThroughShared for Option<T> {}
