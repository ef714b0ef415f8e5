//! Values and effects that cross the edge of a transaction.

#[cfg(feature = "testing")]
mod check_failures;
mod must_commit;
#[cfg(feature = "testing")]
mod patterns;
mod shared;
#[cfg(feature = "testing")]
mod write_points;

use unwound::{Error, Rollback, TxMutex};

#[derive(Default, Rollback)]
struct Connections {
    open: usize,
    idle: Vec<u8>,
}

/// A pool of one, whose give-back calls `half_way` after its write.
struct Pool {
    state: TxMutex<Connections>,
    records: bool,
}

impl Pool {
    #[cfg(feature = "testing")]
    const GIVE_BACK_LINE: u32 = line!() + 22;

    fn new(records: bool) -> Self {
        let state = TxMutex::default();
        Self { state, records }
    }

    fn get(&self) -> Result<u8, Error> {
        self.state.transact(|tx| {
            let mut pool = tx.fields();
            match pool.idle.pop() {
                Some(&idle) => return Ok(idle),
                None if *pool.open == 1 => return Err(Error::TimedOut),
                None => *pool.open += 1,
            }
            Ok(7)
        })
    }

    /// `None` is a connection that has broken.
    fn give_back(&self, connection: Option<u8>, half_way: fn()) {
        let state = &self.state;
        let given = state.update(|tx| {
            if self.records {
                unwound::must_commit(tx);
            }
            match connection {
                Some(connection) => tx.fields().idle.push(connection),
                None => *tx.fields().open -= 1,
            }
            half_way();
        });
        given.unwrap();
    }
}
