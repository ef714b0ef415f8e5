//! Built with `panic = "abort"`, where `Err` and a drop must still roll back or poison.

use downstream::{Hall, sell};
use locks::{Error, Mutex, TxMutex};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    if cfg!(panic = "unwind") {
        return Err("run this with `--profile abort`".into());
    }
    let hall = TxMutex::new(Hall::default());
    sell(&hall, "kept")?;

    let refused = hall.transact(|tx| {
        tx.fields().sell("refused");
        Err::<(), _>(Error::TimedOut)
    });
    assert!(matches!(refused, Err(Error::TimedOut)));
    hall.begin()?.fields().sell("dropped");
    let miscounted = hall.update(|tx| *tx.fields().sold += 1);
    assert!(matches!(miscounted, Err(Error::Violated(_))));

    let hall = hall.into_inner().map_err(Error::from)?;
    assert_eq!((hall.sold, hall.seats), (1, [(0, "kept".into())].into()));

    let count = Mutex::new(0);
    *count.begin()? += 1;
    assert!(count.is_poisoned());

    let (old, new) = (parking_lot::RwLock::new(1), locks::RwLock::new(2));
    assert_eq!(*old.read() + *new.read()?, 3);

    println!("with `panic = \"abort\"`, `Err` and drop rolled back");
    Ok(())
}
