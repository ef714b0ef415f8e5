//! The guard of every raw lock.

use std::ops::{Deref, DerefMut};

/// A guard of parking_lot's with its pass through the gate, or one of tokio's with its news.
pub struct Guard<G, Pass> {
    // Dropped first, so that whoever passes the gate next finds the data free.
    pub(crate) data: G,
    pub(crate) pass: Pass,
}

impl<G, Pass> Guard<G, Pass> {
    /// Moves the pass to the guard that `f` makes of the inner one.
    pub(crate) fn convert<M>(
        self,
        f: impl FnOnce(G) -> Result<M, G>,
    ) -> Result<Guard<M, Pass>, Self> {
        let pass = self.pass;
        match f(self.data) {
            Ok(data) => Ok(Guard { data, pass }),
            Err(data) => Err(Guard { data, pass }),
        }
    }
}

impl<G: Deref, Pass> Deref for Guard<G, Pass> {
    type Target = G::Target;

    #[inline]
    fn deref(&self) -> &G::Target {
        &self.data
    }
}

impl<G: DerefMut, Pass> DerefMut for Guard<G, Pass> {
    #[inline]
    fn deref_mut(&mut self) -> &mut G::Target {
        &mut self.data
    }
}

/// Gives each guard the `try_map` of the guard inside it.
macro_rules! try_map {
    ($($guard:ident($data:ty) => $mapped:ident<U: [$($part:tt)*]> $(, $mut:tt)?;)*) => {$(
        impl<'a, T: ?Sized> $guard<'a, T> {
            pub(crate) fn try_map<U: $($part)*>(
                this: Self,
                f: impl FnOnce(&$($mut)? T) -> Option<&$($mut)? U>,
            ) -> Result<$mapped<'a, U>, Self> {
                this.convert(|data| <$data>::try_map(data, f))
            }
        }
    )*};
}
pub(crate) use try_map;
