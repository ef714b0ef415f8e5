//! Timing contenders in turn, so that drift in the machine's speed hits them all alike.
//!
//! criterion and divan finish one function before they start the next, and on a shared machine
//! the drift between two such runs is larger than the differences measured here.

use std::time::{Duration, Instant};

const SAMPLE: Duration = Duration::from_millis(10);
const BUDGET: Duration = Duration::from_secs(4);
const ROUNDS: std::ops::RangeInclusive<usize> = 11..=101;

/// One way to do the work.
pub struct Contender {
    name: &'static str,
    target: Option<f64>,
    time: Box<dyn FnMut(u64) -> Duration>,
}

impl Contender {
    /// Times `operation` in a loop.
    pub fn new(name: &'static str, mut operation: impl FnMut() + 'static) -> Self {
        Self::batch(name, move |count| {
            timed(|| (0..count).for_each(|_| operation()))
        })
    }

    /// `time` does the work as many times as it is told, and says how long that took.
    pub fn batch(name: &'static str, time: impl FnMut(u64) -> Duration + 'static) -> Self {
        Self {
            name,
            target: None,
            time: Box::new(time),
        }
    }

    /// Ours should take at most `ratio` times as long as this peer.
    pub fn target(self, ratio: f64) -> Self {
        Self {
            target: Some(ratio),
            ..self
        }
    }

    /// Warms up, and finds the count that fills one sample.
    fn calibrate(&mut self) -> u64 {
        let mut count = 1;
        while (self.time)(count) < SAMPLE {
            count *= 2;
        }
        count
    }
}

pub fn timed(f: impl FnOnce()) -> Duration {
    let start = Instant::now();
    f();
    start.elapsed()
}

/// Ours against one peer.
pub struct Row {
    pub work: String,
    pub peer: &'static str,
    pub ratio: f64,
    /// The bound on `ratio`.
    pub target: Option<f64>,
}

pub struct Suite<'f> {
    filter: &'f str,
    pub rows: Vec<Row>,
}

impl<'f> Suite<'f> {
    pub fn new(filter: &'f str) -> Self {
        println!("| Work | Ours | Peer | Its time | Ratio (quartiles) | Target |");
        println!("|---|--:|---|--:|--:|---|");
        Self {
            filter,
            rows: Vec::new(),
        }
    }

    /// Measures the first contender, ours, against each of the others, and prints a row for each.
    pub fn compare(&mut self, work: &str, contenders: impl FnOnce() -> Vec<Contender>) {
        if !work.contains(self.filter) {
            return;
        }
        let mut contenders = contenders();
        let samples = sample(&mut contenders);
        for (peer, theirs) in contenders.iter().zip(&samples).skip(1) {
            let ratios = samples[0].iter().zip(theirs).map(|(a, b)| a / b);
            let [low, ratio, high] = quartiles(ratios.collect());
            let [ours, theirs] = [&samples[0], theirs].map(|all| show(quartiles(all.clone())[1]));
            let verdict = peer.target.map_or(String::new(), |bound| {
                format!(
                    "{bound:.2}, {}",
                    if ratio <= bound { "met" } else { "**missed**" }
                )
            });
            let (work, peer, target) = (work.to_owned(), peer.name, peer.target);
            let ratios = if ratio < 0.01 {
                format!("1/{:.0}", ratio.recip())
            } else {
                format!("{ratio:.2} ({low:.2}–{high:.2})")
            };
            println!("| {work} | {ours} | {peer} | {theirs} | {ratios} | {verdict} |");
            self.rows.push(Row {
                work,
                peer,
                ratio,
                target,
            });
        }
    }
}

/// Nanoseconds per operation, for each contender in each round. Each round has a new order.
fn sample(contenders: &mut [Contender]) -> Vec<Vec<f64>> {
    let counts: Vec<u64> = contenders.iter_mut().map(Contender::calibrate).collect();
    let mut samples = vec![Vec::new(); contenders.len()];
    let mut order = Vec::from_iter(0..contenders.len());
    let (start, mut rng) = (Instant::now(), fastrand::Rng::with_seed(1));
    for round in 0..*ROUNDS.end() {
        if round >= *ROUNDS.start() && start.elapsed() > BUDGET {
            break;
        }
        rng.shuffle(&mut order);
        for &i in &order {
            let elapsed = (contenders[i].time)(counts[i]);
            samples[i].push(elapsed.as_secs_f64() * 1e9 / counts[i] as f64);
        }
    }
    samples
}

fn quartiles(mut values: Vec<f64>) -> [f64; 3] {
    values.sort_by(f64::total_cmp);
    [1, 2, 3].map(|quarter| values[values.len() * quarter / 4])
}

fn show(nanoseconds: f64) -> String {
    match nanoseconds {
        ..1e2 => format!("{nanoseconds:.1} ns"),
        ..1e3 => format!("{nanoseconds:.0} ns"),
        ..1e6 => format!("{:.2} µs", nanoseconds / 1e3),
        _ => format!("{:.2} ms", nanoseconds / 1e6),
    }
}
