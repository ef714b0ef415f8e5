//! The ways in which a transaction can be written and can end.

use std::panic::resume_unwind;

use unwound::policy::Policy;
use unwound::{Edit, Error, Rollback, TxMutex};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Closure,
    Guard,
}

/// In guard form, `Error` drops the guard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Exit {
    Commit,
    Error,
    Panic,
}

pub const FORMS: [Form; 2] = [Form::Closure, Form::Guard];
pub const EXITS: [Exit; 3] = [Exit::Commit, Exit::Error, Exit::Panic];

/// The payload of [`Exit::Panic`].
pub struct Leaving;

impl Exit {
    pub fn take(self) -> Result<(), Error> {
        match self {
            Self::Commit => Ok(()),
            Self::Error => Err(Error::TimedOut),
            Self::Panic => resume_unwind(Box::new(Leaving)),
        }
    }
}

impl Form {
    pub fn run<T: Rollback>(
        self,
        lock: &TxMutex<T, impl Policy<T>>,
        body: impl FnOnce(&mut Edit<'_, T>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        match self {
            Self::Closure => lock.transact(body),
            Self::Guard => {
                let mut tx = lock.begin()?;
                body(&mut tx.edit())?;
                tx.commit()
            }
        }
    }
}

/// Ends the panic of [`Exit::Panic`], and lets any other go on. Returns whether `f` succeeded.
pub fn succeeds(f: impl FnOnce() -> Result<(), Error>) -> bool {
    match unwound::catch(f).map_err(|panic| panic.downcast::<Leaving>()) {
        Ok(result) => result.is_ok(),
        Err(Ok(Leaving)) => false,
        Err(Err(other)) => other.resume(),
    }
}
