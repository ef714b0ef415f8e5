//! Counting instructions, by running this program again under callgrind.

use std::fs;
use std::hint::black_box;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::work::{Contender, Work};

const MEASURED: &str = concat!(module_path!(), "::measured");

pub fn is_available() -> bool {
    Command::new("valgrind").arg("--version").output().is_ok()
}

/// Where the profiles stay, for `callgrind_annotate`.
pub fn directory() -> PathBuf {
    PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("callgrind")
}

/// The part that runs under callgrind: each contender warms up, and is then measured once.
pub fn run_once(work: &Work) {
    let count = work.counted.unwrap_or(1);
    for mut contender in (work.contenders)() {
        (contender.repeat)(count);
        measured(&mut contender, count);
    }
}

/// Callgrind collects only in here, and writes a profile at each return.
#[inline(never)]
fn measured(contender: &mut Contender, count: u64) {
    black_box((contender.repeat)(count));
}

/// The instructions of one operation, for each contender.
pub fn count(work: &Work, contenders: &[Contender]) -> Result<Option<Vec<f64>>> {
    let Some(count) = work.counted else {
        return Ok(None);
    };
    let name = work.name.replace(',', "");
    let words = name.split(|c: char| !c.is_alphanumeric() && c != '_');
    let file = Vec::from_iter(words.filter(|word| !word.is_empty())).join("-");
    let file = directory().join(file).display().to_string();
    let profiles = Vec::from_iter((1..=contenders.len()).map(|n| format!("{file}.{n}")));
    fs::create_dir_all(directory())?;
    for stale in &profiles {
        _ = fs::remove_file(stale);
    }

    let output = Command::new("valgrind")
        .arg("--tool=callgrind")
        .arg(format!("--toggle-collect={MEASURED}"))
        .arg(format!("--dump-after={MEASURED}"))
        .arg(format!("--callgrind-out-file={file}"))
        .arg(std::env::current_exe()?)
        .args(["--bench", "--once", &work.name])
        .output()
        .context("starting valgrind")?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "valgrind failed:\n{errors}");

    let each = profiles.iter().zip(contenders).map(|(path, contender)| {
        let profile = fs::read_to_string(path).with_context(|| format!("reading {path}"))?;
        let total = profile
            .lines()
            .find_map(|line| line.strip_prefix("totals: "));
        let total: f64 = total
            .with_context(|| format!("no total in {path}"))?
            .parse()?;
        Ok(total / (count * contender.operations) as f64)
    });
    each.collect::<Result<_>>().map(Some)
}
