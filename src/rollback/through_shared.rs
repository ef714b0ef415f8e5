//! The types that are written through `&`, which no log sees, and what the compiler says of them.
//!
//! A derive cannot warn, nor see through an alias. So for each type that it does not know, it writes
//! `Owned::<T>::PROBE.__verdict().unlogged()`. Rust looks for `__verdict` along a chain of `Deref`s, and takes
//! the first whose bounds hold. If that gives `Suspect`, the last method is deprecated. "TBD" makes the
//! lint `deprecated_in_future`, which the derive can turn on for itself even where `deprecated` is forbidden.

use std::cell::{Cell, OnceCell, RefCell, UnsafeCell};
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::marker::PhantomData;
use std::panic::RefUnwindSafe;
use std::sync::{self, atomic, mpsc};
use std::{fs, net, rc};

use parking_lot::lock_api;

use super::Rollback;

/// A type that `&` is enough to change.
pub trait WrittenThroughShared {}

/// A derived type, whose own fields have had their warnings.
pub trait Derived {
    /// Holds the probes, and is never called. The search ignores lifetimes, and the borrow checker does not, so
    /// they are all `'static` in here.
    fn __warnings()
    where
        Self: 'static,
    {
    }
}

/// Declares the steps of a search, each of which goes on to a `$next`.
macro_rules! steps {
    ($($(#[$doc:meta])* $name:ident => $next:ident;)*) => {$(
        $(#[$doc])*
        pub struct $name<T: ?Sized>($next<T>);

        impl<T: ?Sized> $name<T> {
            /// Its one value.
            pub const PROBE: Self = Self($next::PROBE);
        }

        impl<T: ?Sized> std::ops::Deref for $name<T> {
            type Target = $next<T>;

            fn deref(&self) -> &$next<T> {
                &self.0
            }
        }
    )*};
}

steps! {
    /// Where the search begins for a type that the field owns.
    Owned => Shared;
    /// Where it begins for a type behind a pointer, whose `shared` fields no view can reach.
    Shared => Unlisted;
    /// A type that is not listed in this file.
    Unlisted => Field;
    /// The type of a field that has no attribute. A call of `needs_log` finds the method here if that
    /// type is `Copy`, and else goes on to those of `Field`.
    Unmarked => Field;
}

/// The end of each search.
pub struct Field<T: ?Sized>(PhantomData<T>);

impl<T: ?Sized + Derived> Owned<T> {
    /// Its own derive has warned, if there was a need.
    pub fn __verdict(&self) -> Harmless {
        Harmless
    }
}

impl<T: ?Sized + WrittenThroughShared> Shared<T> {
    /// It is listed.
    pub fn __verdict(&self) -> Suspect {
        Suspect
    }
}

impl<T: ?Sized + RefUnwindSafe> Unlisted<T> {
    pub fn __verdict(&self) -> Harmless {
        Harmless
    }
}

impl<T: ?Sized> Field<T> {
    const PROBE: Self = Self(PhantomData);

    /// A type that is not `RefUnwindSafe` has an `UnsafeCell` somewhere inside, or a trait object.
    pub fn __verdict(&self) -> Suspect {
        Suspect
    }
}

/// The verdict that warns of nothing.
pub struct Harmless;

impl Harmless {
    pub fn unlogged(self) {}
    pub fn unlogged_part(self) {}
    pub fn unlogged_in_tracked(self) {}
}

/// The verdict that warns.
pub struct Suspect;

impl Suspect {
    /// For a field of a type that has a view.
    #[deprecated(
        since = "TBD",
        note = "this field can be written through `&`, which a rollback neither undoes nor notices. \
                Mark it `#[rollback(shared)]`, so that a failure poisons after the field was used \
                through `fields()`. Only that use is seen: before you reach it in any other way, as by \
                `self.field` in a `&self` method, call `must_commit`. Or mark it `#[rollback(skip)]`, if \
                such writes should stay; or `#[allow(deprecated)]`, if no transaction makes one, as \
                when the type only has a trait object inside"
    )]
    pub fn unlogged(self) {}

    /// For a field of a tracked struct.
    #[deprecated(
        since = "TBD",
        note = "this field can be written through `&`, which a rollback neither undoes nor notices. \
                If such a write may stay after a rollback, as a harmless message or a metric may, or if \
                no transaction makes one, mark the field `#[rollback(skip)]`; if the field itself must roll \
                back, as a collection of senders must, put `#[allow(deprecated)]` on it instead. To write \
                only after a commit, also move the write into `on_commit`. Otherwise mark the field \
                `#[rollback(shared)]`, so that a failure poisons once the transaction has taken a `&mut` to \
                this struct; before a write that takes none, call `must_commit`"
    )]
    pub fn unlogged_in_tracked(self) {}

    /// For a field of a type that is undone by snapshot.
    #[deprecated(
        since = "TBD",
        note = "this field can be written through `&`, which a rollback neither undoes nor notices. \
                Where this type is a field, mark that `#[rollback(shared)]`, so that a failure poisons \
                after it was used through `fields()`. Only that use is seen: before any other, call \
                `must_commit`. Then put `#[allow(deprecated)]` here"
    )]
    pub fn unlogged_part(self) {}
}

impl<T: Copy> Unmarked<T> {
    /// A snapshot of it is cheap, and shares nothing that a `&mut` could change.
    pub fn needs_log(&self) {}
}

impl<T: ?Sized + WrittenThroughShared> Field<T> {
    /// Compiles only if `T` is `Rollback`.
    pub fn needs_log(&self)
    where
        T: SeenByALog,
    {
    }
}

/// Found for any other type.
pub trait Unshared<T: ?Sized> {
    /// Compiles only if `T` is `Rollback`.
    fn needs_log(&self)
    where
        T: Rollback,
    {
    }
}

impl<T: ?Sized> Unshared<T> for Field<T> {}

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
    ($($(#[$cfg:meta])? [$($generics:tt)*] $name:ty;)*) => {$(
        $(#[$cfg])?
        impl<$($generics)*> WrittenThroughShared for $name {}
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
    [] atomic::AtomicBool;
    [] atomic::AtomicU8;
    [] atomic::AtomicU16;
    [] atomic::AtomicU32;
    [] atomic::AtomicU64;
    [] atomic::AtomicUsize;
    [] atomic::AtomicI8;
    [] atomic::AtomicI16;
    [] atomic::AtomicI32;
    [] atomic::AtomicI64;
    [] atomic::AtomicIsize;
    [] fs::File;
    [] std::io::PipeReader;
    [] std::io::PipeWriter;
    [] net::TcpListener;
    [] net::TcpStream;
    [] net::UdpSocket;
    #[cfg(unix)] [] std::os::unix::net::UnixDatagram;
    #[cfg(unix)] [] std::os::unix::net::UnixListener;
    #[cfg(unix)] [] std::os::unix::net::UnixStream;
    [T: WrittenThroughShared] Option<T>;
    [T: WrittenThroughShared] Vec<T>;
    [T: WrittenThroughShared] VecDeque<T>;
    [K, T: WrittenThroughShared, S] HashMap<K, T, S>;
    [K, T: WrittenThroughShared] BTreeMap<K, T>;
    [T: WrittenThroughShared] [T];
    [T: WrittenThroughShared, const N: usize] [T; N];
    [R, T: ?Sized] lock_api::Mutex<R, T>;
    [R, T: ?Sized] lock_api::RwLock<R, T>;
    #[cfg(feature = "tokio")] [T: ?Sized] tokio::sync::Mutex<T>;
    #[cfg(feature = "tokio")] [T: ?Sized] tokio::sync::RwLock<T>;
    #[cfg(feature = "tokio")] [T] tokio::sync::mpsc::Sender<T>;
    #[cfg(feature = "tokio")] [T] tokio::sync::mpsc::UnboundedSender<T>;
    #[cfg(feature = "tokio")] [T] tokio::sync::broadcast::Sender<T>;
    #[cfg(feature = "tokio")] [T] tokio::sync::watch::Sender<T>;
    [T: ?Sized + WrittenThroughShared] &T;
    [T: ?Sized + WrittenThroughShared] &mut T;
    [T: ?Sized + WrittenThroughShared] Box<T>;
    [T: ?Sized + WrittenThroughShared] rc::Rc<T>;
    [T: ?Sized + WrittenThroughShared] rc::Weak<T>;
    [T: ?Sized + WrittenThroughShared] sync::Arc<T>;
    [T: ?Sized + WrittenThroughShared] sync::Weak<T>;
}
