//! This crate beside the alternatives, on the same work, interleaved in one run.
//!
//! `cargo bench --features tokio -- [FILTER] [--chart FILE]`

#[cfg(feature = "tokio")]
mod asynchronous;
mod cache;
mod chart;
mod harness;
mod locks;
mod scale;
mod sizes;
mod snapshots;
mod structs;

use anyhow::{Context, bail, ensure};

use harness::Suite;

const USAGE: &str = "usage: cargo bench --features tokio -- [FILTER] [--chart FILE]";

fn main() -> anyhow::Result<()> {
    let (mut filter, mut chart, mut is_bench) = (String::new(), None, false);
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--bench" => is_bench = true,
            "--chart" => {
                chart = Some((arguments.next().filter(|a| a != "--bench")).context(USAGE)?)
            }
            _ if argument.starts_with('-') => bail!("`{argument}`: {USAGE}"),
            _ => filter = argument,
        }
    }
    // `cargo test --all-targets` runs this too, unoptimised.
    if !is_bench {
        return Ok(());
    }

    let mut suite = Suite::new(&filter);
    locks::run(&mut suite);
    cache::run(&mut suite);
    structs::run(&mut suite);
    #[cfg(feature = "tokio")]
    asynchronous::run(&mut suite);
    scale::run(&mut suite);
    ensure!(!suite.rows.is_empty(), "no work matches `{filter}`");

    if filter.is_empty() {
        sizes::print();
    }
    if cfg!(not(feature = "tokio")) {
        println!("\nAdd `--features tokio` for the async rows.");
    }
    if let Some(path) = chart {
        std::fs::write(&path, chart::draw(&suite.rows))
            .with_context(|| format!("writing {path}"))?;
    }
    Ok(())
}
