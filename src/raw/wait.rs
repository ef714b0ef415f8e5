//! How long a call may block.

use std::time::{Duration, Instant};

use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wait {
    Forever,
    Never,
    Until(Instant),
}

impl Wait {
    /// A timeout too long for the clock never ends.
    pub(crate) fn at_most(timeout: Duration) -> Self {
        let deadline = Instant::now().checked_add(timeout);
        deadline.map_or(Self::Forever, Self::Until)
    }

    pub(crate) fn is_over(self) -> bool {
        match self {
            Self::Forever => false,
            Self::Never => true,
            Self::Until(deadline) => deadline <= Instant::now(),
        }
    }

    /// The error for a call that waited this long in vain.
    #[inline]
    pub(crate) fn error(self) -> Error {
        match self {
            Self::Never => Error::WouldBlock,
            Self::Forever | Self::Until(_) => Error::TimedOut,
        }
    }
}
