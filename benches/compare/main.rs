//! This crate beside the alternatives, on the same work, in a program shaped like an application.
//!
//! A lock with one caller is inlined into it, and looks faster than it will be in use. So each of
//! our lock types and state types has at least four callers here.

#[cfg(feature = "tokio")]
mod asynchronous;
mod build_cost;
mod by_hand;
mod cache;
mod chart;
mod contention;
mod deep;
mod engine;
mod instructions;
mod keys;
mod locks;
mod scale;
mod sizes;
mod snapshots;
mod state;
mod sweep;
mod table;
mod timing;
mod transactions;
mod work;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use table::Row;
use work::Work;

const USAGE: &str = "usage: cargo bench --features tokio -- [FILTER] [OPTION]
  FILTER          only the rows whose names contain it; `build cost` is a name too
  --chart FILE    draw the main rows, as SVG; FILE is from the checkout's root
  --instructions  only count instructions, and say where callgrind's profiles are
  --once          repeat the row named FILTER a fixed number of times, for a profiler";

#[derive(Default)]
struct Options {
    filter: String,
    chart: Option<String>,
    only_instructions: bool,
    once: bool,
    is_bench: bool,
}

fn options() -> Result<Options> {
    let (mut options, mut arguments) = (Options::default(), std::env::args().skip(1));
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--bench" => options.is_bench = true,
            "--instructions" => options.only_instructions = true,
            "--once" => options.once = true,
            "--chart" => {
                options.chart = Some((arguments.next().filter(|a| a != "--bench")).context(USAGE)?)
            }
            _ if argument.starts_with('-') => bail!("`{argument}`: {USAGE}"),
            _ => options.filter = argument,
        }
    }
    let has_times = !options.only_instructions && !options.once;
    ensure!(
        has_times || options.chart.is_none(),
        "a chart needs times: {USAGE}"
    );
    Ok(options)
}

fn works() -> impl Iterator<Item = Work> {
    let all = [
        locks::works(),
        contention::works(),
        transactions::works(),
        by_hand::works(),
        cache::works(),
        engine::works(),
        deep::works(),
        #[cfg(feature = "tokio")]
        asynchronous::works(),
        sweep::works(),
        scale::works(),
    ];
    all.into_iter().flatten()
}

fn main() -> Result<()> {
    let options = options()?;
    let (filter, with_times) = (options.filter.as_str(), !options.only_instructions);
    // `cargo test --all-targets` runs this too, unoptimised.
    if !options.is_bench {
        return Ok(());
    }
    if options.once {
        let work = works().find(|work| work.name == filter);
        instructions::run_once(&work.with_context(|| format!("no row is named `{filter}`"))?);
        return Ok(());
    }

    let is_wanted =
        |work: &Work| work.name.contains(filter) && (with_times || work.counted.is_some());
    let works = Vec::from_iter(works().filter(is_wanted));
    let with_build_cost = with_times && "build cost".contains(filter);
    ensure!(
        !works.is_empty() || with_build_cost,
        "no row matches `{filter}`"
    );

    let rows = measure(&works, with_times)?;
    if let Some(path) = &options.chart {
        // Cargo runs us in `benches`, but the command is typed at the root.
        let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path);
        std::fs::write(file, chart::draw(&rows)).with_context(|| format!("writing {path}"))?;
    }
    if with_build_cost {
        build_cost::print()?;
    }
    if !with_times {
        let directory = instructions::directory();
        println!(
            "\nThe profiles are in {}. Ours end in `.1`.",
            directory.display()
        );
    } else if filter.is_empty() {
        sizes::print();
    }
    if cfg!(not(feature = "tokio")) {
        println!("\nAdd `--features tokio` for the async rows.");
    }
    Ok(())
}

/// Prints each row as soon as it has been measured.
fn measure(works: &[Work], with_times: bool) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    if works.is_empty() {
        return Ok(rows);
    }
    let with_instructions = instructions::is_available();
    if !with_instructions {
        ensure!(with_times, "install valgrind to count instructions");
        println!("Install valgrind for the instruction counts.\n");
    }
    table::print_header(with_times);
    for work in works {
        let mut contenders = (work.contenders)();
        let samples = with_times.then(|| timing::sample(&mut contenders));
        let counts = match with_instructions {
            true => instructions::count(work, &contenders)?,
            false => None,
        };
        for row in table::rows(work, &contenders, samples.as_deref(), counts.as_deref()) {
            row.print();
            rows.push(row);
        }
    }
    Ok(rows)
}
