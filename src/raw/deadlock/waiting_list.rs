//! The process's list of the waits that could be part of a cycle.

use super::waiter::{Waiter, Want, WayOut, describe};
use crate::raw::mutex::Mutex;
use crate::report::WaitCycle;

/// The calling thread's place on the list.
pub(super) struct Listed {
    list: List,
    token: usize,
}

/// Lists a wait, unless it would close a cycle that nothing ends.
pub(super) fn join(waiter: Waiter) -> Result<Listed, WaitCycle> {
    let (list, token) = (list(), waiter.token);
    list.with(|listed| {
        let closes_a_cycle = waiter.find_cycle(listed, Waiter::goes_on).is_some();
        if closes_a_cycle
            && waiter.is_endless()
            && let Some(cycle) = waiter.find_cycle(listed, Waiter::is_endless)
        {
            return Err(describe(&cycle));
        }
        listed.push(waiter);
        if closes_a_cycle {
            let_readers_break_cycles(listed);
        }
        Ok(())
    })?;
    Ok(Listed { list, token })
}

/// Lists a reader that wants its turn. `None` if no writer is listed yet that would wake it.
pub(super) fn join_behind_writer(reader: Waiter) -> Option<Listed> {
    let (list, token) = (list(), reader.token);
    list.with(|listed| {
        (listed.iter()).find(|other| other.is_upgrading(reader.lock))?;
        if reader.find_cycle(listed, Waiter::goes_on).is_some() {
            wake(reader);
        } else {
            listed.push(reader);
        }
        Some(())
    })?;
    Some(Listed { list, token })
}

/// Wakes each reader that lets a writer go first, while that writer waits, in the end, for the reader.
fn let_readers_break_cycles(listed: &mut Vec<Waiter>) {
    for position in (0..listed.len()).rev() {
        let waiter = &listed[position];
        if waiter.want == Want::Turn && waiter.find_cycle(listed, Waiter::goes_on).is_some() {
            wake(listed.swap_remove(position));
        }
    }
}

fn wake(reader: Waiter) {
    if let WayOut::Signal(signal) = reader.way_out {
        signal.fire();
    }
}

impl Listed {
    /// Not a destructor: the wait runs no user code, and unwinds only when loom has given up.
    pub(super) fn leave(self) {
        self.list.with(|listed| {
            let position = listed.iter().position(|waiter| waiter.token == self.token);
            let left = position.map(|position| listed.swap_remove(position));
            if let Some(writer) = left.filter(|left| left.want == Want::Upgrade) {
                let is_behind = |w: &mut Waiter| (w.lock, w.want) == (writer.lock, Want::Turn);
                listed.extract_if(.., is_behind).for_each(wake);
            }
        });
    }
}

cfg_select! {
    all(loom, feature = "loom") => {
        use std::cell::RefCell;
        use std::sync::{Arc, Weak};

        type List = Arc<Mutex<Vec<Waiter>>>;

        /// A mutex of loom's must not outlive its run, so it lasts only while somebody waits.
        fn list() -> List {
            thread_local!(static LIST: RefCell<Weak<Mutex<Vec<Waiter>>>> = RefCell::default());
            let list = LIST.with_borrow(Weak::upgrade);
            let list = list.unwrap_or_else(|| Arc::new(Mutex::new(Vec::new())));
            LIST.set(Arc::downgrade(&list));
            list
        }
    }
    _ => {
        type List = &'static Mutex<Vec<Waiter>>;

        fn list() -> List {
            static LIST: Mutex<Vec<Waiter>> = Mutex::new(Vec::new());
            &LIST
        }
    }
}
