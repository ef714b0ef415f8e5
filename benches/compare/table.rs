//! The results, as rows of a Markdown table.

use crate::timing::quartiles;
use crate::work::{Contender, Work};

/// Ours against one peer.
pub struct Row {
    pub work: String,
    pub peer: &'static str,
    pub is_charted: bool,
    pub times: Option<Times>,
    /// Ours and the peer's, for one operation.
    instructions: Option<[f64; 2]>,
}

pub struct Times {
    /// The medians of ours and the peer's.
    nanoseconds: [f64; 2],
    /// The quartiles of the rounds' ratios.
    pub ratios: [f64; 3],
}

pub fn print_header(with_times: bool) {
    let (names, rules) = match with_times {
        true => (" Our time | Its time | Ratio (quartiles) |", "--:|--:|--:|"),
        false => ("", ""),
    };
    println!("| Work | Peer |{names} Our instructions | Its instructions | Extra |");
    println!("|---|---|{rules}--:|--:|--:|");
}

/// A row for each contender but the first, which is ours.
pub fn rows(
    work: &Work,
    contenders: &[Contender],
    samples: Option<&[Vec<f64>]>,
    instructions: Option<&[f64]>,
) -> Vec<Row> {
    let row = |i: usize| Row {
        work: work.name.clone(),
        peer: contenders[i].name,
        is_charted: work.is_charted && i == 1,
        times: samples.map(|all| Times {
            nanoseconds: [0, i].map(|side| quartiles(all[side].clone())[1]),
            ratios: quartiles(all[0].iter().zip(&all[i]).map(|(ours, its)| ours / its)),
        }),
        instructions: instructions.map(|all| [all[0], all[i]]),
    };
    (1..contenders.len()).map(row).collect()
}

impl Row {
    pub fn print(&self) {
        print!("| {} | {} |", self.work, self.peer);
        if let Some(times) = &self.times {
            let ([ours, its], [low, ratio, high]) = (times.nanoseconds.map(time), times.ratios);
            let ratios = if ratio < 0.01 {
                format!("1/{:.0}", ratio.recip())
            } else {
                format!("{ratio:.2} ({low:.2}–{high:.2})")
            };
            print!(" {ours} | {its} | {ratios} |");
        }
        match self.instructions {
            Some([ours, its]) => println!(" {ours:.0} | {its:.0} | {:+} |", (ours - its).round()),
            None => println!(" | | |"),
        }
    }
}

fn time(nanoseconds: f64) -> String {
    match nanoseconds {
        ..1e2 => format!("{nanoseconds:.1} ns"),
        ..1e3 => format!("{nanoseconds:.0} ns"),
        ..1e6 => format!("{:.2} µs", nanoseconds / 1e3),
        _ => format!("{:.2} ms", nanoseconds / 1e6),
    }
}
