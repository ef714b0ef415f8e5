//! Timing contenders in turn, so that drift in the machine's speed hits them all alike.
//!
//! criterion and divan finish one function before they start the next, and on a shared machine
//! the drift between two such runs is larger than the differences measured here.

use std::time::{Duration, Instant};

use crate::work::Contender;

const SAMPLE: Duration = Duration::from_millis(10);
const BUDGET: Duration = Duration::from_millis(1500);
const ROUNDS: std::ops::RangeInclusive<usize> = 11..=101;

/// Nanoseconds per operation, for each contender in each round. Each round has a new order.
pub fn sample(contenders: &mut [Contender]) -> Vec<Vec<f64>> {
    let counts: Vec<u64> = contenders.iter_mut().map(calibrate).collect();
    let mut samples = vec![Vec::new(); contenders.len()];
    let mut order = Vec::from_iter(0..contenders.len());
    let (start, mut rng) = (Instant::now(), fastrand::Rng::with_seed(1));
    for round in 0..*ROUNDS.end() {
        if round >= *ROUNDS.start() && start.elapsed() > BUDGET {
            break;
        }
        rng.shuffle(&mut order);
        for &i in &order {
            let elapsed = (contenders[i].repeat)(counts[i]);
            let operations = counts[i] * contenders[i].operations;
            samples[i].push(elapsed.as_secs_f64() * 1e9 / operations as f64);
        }
    }
    samples
}

/// Warms up, and finds the count that fills one sample.
fn calibrate(contender: &mut Contender) -> u64 {
    let mut count = 1;
    while (contender.repeat)(count) < SAMPLE {
        count *= 2;
    }
    count
}

pub fn quartiles(values: impl IntoIterator<Item = f64>) -> [f64; 3] {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    [1, 2, 3].map(|quarter| values[values.len() * quarter / 4])
}
