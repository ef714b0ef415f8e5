//! The holds of the blocking locks, and how the raw locks give them.

use std::ops::Deref;
use std::panic::Location;

use crate::Error;
use crate::poison::{CoreOf, Flag, Map, MutexHold, RawLock, RawRwLock, Recorded, RecordedRead};
#[cfg(feature = "arc_lock")]
use crate::poison::{Exclusive, Lends, Shared};
use crate::poison::{Seal, Storage, mappable_holds};
use crate::raw::{self, Access, Call, RwGate, Want};

mappable_holds! {
    /// The write lock of an [`RwLock`](crate::RwLock) or a [`TxRwLock`](crate::TxRwLock).
    WriteHold(Recorded, raw::WriteGuard<'a, T>);
    /// The write lock of an [`RwLock`](crate::RwLock), after `map`.
    MappedWriteHold(raw::MappedWriteGuard<'a, T>), U: [?Sized];
}

/// A read lock of an [`RwLock`](crate::RwLock) or a [`TxRwLock`](crate::TxRwLock).
pub struct ReadHold<'a, T: ?Sized> {
    // Dropped first, as in every hold.
    holder: RecordedRead<'a>,
    guard: raw::ReadGuard<'a, T>,
}

/// A [`ReadHold`] after `map`.
pub struct MappedReadHold<'a, T: ?Sized> {
    holder: RecordedRead<'a>,
    guard: raw::MappedReadGuard<'a, T>,
}

impl<'a, T: ?Sized> WriteHold<'a, T> {
    pub(super) fn downgrade(self, at: &'static Location<'static>) -> ReadHold<'a, T> {
        ReadHold {
            holder: self.holder.downgrade(at),
            guard: self.guard.downgrade(),
        }
    }
}

macro_rules! read_holds {
    ($($hold:ident($guard:ident)),*) => {$(
        impl<T: ?Sized> Deref for $hold<'_, T> {
            type Target = T;

            #[inline]
            fn deref(&self) -> &T {
                &self.guard
            }
        }

        impl<'a, T: ?Sized, U: ?Sized + 'a> Map<U> for $hold<'a, T> {
            type Mapped = MappedReadHold<'a, U>;

            fn try_map(self, f: impl FnOnce(&T) -> Option<&U>, _: Seal) -> Result<Self::Mapped, Self> {
                let Self { holder, guard } = self;
                match raw::$guard::try_map(guard, f) {
                    Ok(guard) => Ok(MappedReadHold { holder, guard }),
                    Err(guard) => Err(Self { holder, guard }),
                }
            }
        }
    )*};
}
read_holds!(ReadHold(ReadGuard), MappedReadHold(MappedReadGuard));

impl<T: ?Sized> Storage for raw::Mutex<T> {
    type Value = T;
    type Gate = ();

    fn value_mut(&mut self) -> &mut T {
        self.get_mut()
    }

    fn has_leak(&mut self, flag: &Flag, _: &()) -> bool {
        self.is_stuck() && raw::is_written(&flag.id)
    }
}

impl<T: ?Sized> RawLock for raw::Mutex<T> {
    type Hold<'a>
        = MutexHold<'a, T>
    where
        T: 'a;

    /// It waits here, too. To try first would cost a contended lock one more trip of its cache line.
    #[inline(always)]
    fn hold_quickly<P>(core: &CoreOf<Self, P>, call: Call) -> Option<MutexHold<'_, T>> {
        let (guard, _) = call.take_quickly(&core.flag.id, |wait| core.raw.lock(wait))?;
        let holder = Recorded(&core.flag);
        Some(MutexHold { holder, guard })
    }

    fn hold<P>(core: &CoreOf<Self, P>, call: Call) -> Result<MutexHold<'_, T>, Error> {
        let guard =
            call.wait_for::<T, _>(&core.flag.id, Want::Write, |wait| core.raw.lock(wait))?;
        let holder = Recorded::new(&core.flag, call);
        Ok(MutexHold { holder, guard })
    }
}

impl<T: ?Sized> Storage for raw::RwLock<T> {
    type Value = T;
    type Gate = RwGate;

    fn value_mut(&mut self) -> &mut T {
        self.get_mut()
    }

    fn has_leak(&mut self, flag: &Flag, _: &RwGate) -> bool {
        self.is_stuck() && raw::is_written(&flag.id)
    }

    fn poison_cleared(gate: &RwGate) {
        gate.end_brief_waits();
    }
}

impl<T: ?Sized> RawLock for raw::RwLock<T> {
    type Hold<'a>
        = WriteHold<'a, T>
    where
        T: 'a;

    #[inline(always)]
    fn hold_quickly<P>(core: &CoreOf<Self, P>, call: Call) -> Option<WriteHold<'_, T>> {
        let (guard, _) = call.take_quickly(&core.flag.id, |_| core.raw.try_write(&core.gate))?;
        let holder = Recorded(&core.flag);
        Some(WriteHold { holder, guard })
    }

    fn hold<P>(core: &CoreOf<Self, P>, call: Call) -> Result<WriteHold<'_, T>, Error> {
        let guard = core.raw.write(&core.gate, call, &core.flag.id)?;
        let holder = Recorded::new(&core.flag, call);
        Ok(WriteHold { holder, guard })
    }
}

impl<T: ?Sized> RawRwLock for raw::RwLock<T> {
    type ReadHold<'a>
        = ReadHold<'a, T>
    where
        T: 'a;

    #[inline(always)]
    fn share_quickly<P>(core: &CoreOf<Self, P>, call: Call) -> Option<ReadHold<'_, T>> {
        let call = call.for_access(Access::Read);
        let (raw, flag, gate) = (&core.raw, &core.flag, &core.gate);
        let (guard, place) = call.take_quickly(
            &flag.id,
            #[inline(always)]
            |wait| raw.read_if_open(gate, wait),
        )?;
        let holder = RecordedRead { flag, place };
        Some(ReadHold { holder, guard })
    }

    fn share<P>(core: &CoreOf<Self, P>, call: Call) -> Result<ReadHold<'_, T>, Error> {
        let guard = core.raw.read(&core.gate, call, &core.flag.id)?;
        let holder = RecordedRead::new(&core.flag, call.at);
        Ok(ReadHold { holder, guard })
    }

    fn hold_to_repair<P>(core: &CoreOf<Self, P>, call: Call) -> Option<WriteHold<'_, T>> {
        let guard = core
            .raw
            .write_to_repair(&core.gate, call.wait, || core.flag.is_poisoned())?;
        let holder = Recorded::new(&core.flag, call);
        Some(WriteHold { holder, guard })
    }
}

#[cfg(feature = "arc_lock")]
impl<'a, T: ?Sized> Lends<T, Exclusive> for &'a raw::Mutex<T> {
    type Guard = MutexHold<'a, T>;
}

#[cfg(feature = "arc_lock")]
impl<'a, T: ?Sized> Lends<T, Exclusive> for &'a raw::RwLock<T> {
    type Guard = WriteHold<'a, T>;
}

#[cfg(feature = "arc_lock")]
impl<'a, T: ?Sized> Lends<T, Shared> for &'a raw::RwLock<T> {
    type Guard = ReadHold<'a, T>;
}
