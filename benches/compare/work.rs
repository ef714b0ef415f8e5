//! What a row of the benchmark is made of.

use std::time::{Duration, Instant};

/// One job, done by us and by one or more peers.
pub struct Work {
    pub name: String,
    /// How many times to do it under callgrind, or `None` if only its time means anything.
    pub counted: Option<u64>,
    /// Whether the chart shows it, beside its first peer.
    pub is_charted: bool,
    /// Ours comes first.
    pub contenders: Box<dyn Fn() -> Vec<Contender>>,
}

impl Work {
    pub fn new(name: impl Into<String>, contenders: impl Fn() -> Vec<Contender> + 'static) -> Self {
        Self {
            name: name.into(),
            counted: Some(20_000),
            is_charted: true,
            contenders: Box::new(contenders),
        }
    }

    pub fn uncharted(self) -> Self {
        let is_charted = false;
        Self { is_charted, ..self }
    }

    pub fn counted(self, counted: Option<u64>) -> Self {
        Self { counted, ..self }
    }
}

/// One way to do the work.
pub struct Contender {
    pub name: &'static str,
    /// How many operations one repetition stands for.
    pub operations: u64,
    /// Repeats the work as many times as it is told, and says how long that took.
    pub repeat: Box<dyn FnMut(u64) -> Duration>,
}

impl Contender {
    pub fn new(name: &'static str, mut operation: impl FnMut() + 'static) -> Self {
        Self::batch(name, move |count| {
            timed(|| (0..count).for_each(|_| operation()))
        })
    }

    pub fn batch(name: &'static str, repeat: impl FnMut(u64) -> Duration + 'static) -> Self {
        Self {
            name,
            operations: 1,
            repeat: Box::new(repeat),
        }
    }

    pub fn operations(self, operations: u64) -> Self {
        Self { operations, ..self }
    }
}

pub fn timed(f: impl FnOnce()) -> Duration {
    let start = Instant::now();
    f();
    start.elapsed()
}

/// A count as it is written in a row's name.
pub fn with_commas(count: usize) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", with_commas(count / 1000), count % 1000),
    }
}
