//! A pool, whose give-back is lost in silence unless it calls `must_commit`.

use unwound::{Error, Rollback, TxMutex};

#[derive(Default, Rollback)]
pub struct Connections {
    pub open: usize,
    pub idle: Vec<u8>,
}

/// A pool of one, whose give-back calls `half_way` after its write.
pub struct Pool {
    pub state: TxMutex<Connections>,
    records: bool,
}

impl Pool {
    #[cfg(feature = "testing")]
    pub const GIVE_BACK_LINE: u32 = line!() + 22;

    pub fn new(records: bool) -> Self {
        let state = TxMutex::default();
        Self { state, records }
    }

    pub fn get(&self) -> Result<u8, Error> {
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
    pub fn give_back(&self, connection: Option<u8>, half_way: fn()) {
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
