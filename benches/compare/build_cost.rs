//! What a user pays at build time: ten structs of six fields, with five small transactions each.
//!
//! The crates are libraries, built in the default release profile. The figures are for that crate
//! alone, with the generic code that it instantiates, and not for its dependencies.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use crate::timing::quartiles;

const CRATES: [&str; 3] = ["tracked", "fields", "bare"];
const ROUNDS: usize = 3;

/// Each struct has the next pair, so that the structs share some instantiations and not others.
const KEYS: [&str; 2] = ["u64", "String"];
const VALUES: [&str; 5] = ["u64", "u32", "i64", "String", "Vec<u8>"];

/// The parameters and the body of each transaction. A view's plain field needs a `*` at each `@`.
const TRANSACTIONS: [(&str, &str); 5] = [
    ("n: u64", "@s.count += n;"),
    ("name: String", "@s.name = name; @s.is_open = true;"),
    ("value: VALUE", "s.items.push(value); @s.count += 1;"),
    (
        "key: KEY, value: VALUE",
        "s.index.insert(key, value); @s.count += 1;",
    ),
    (
        "key: &KEY, job: u64",
        "s.index.remove(key); s.queue.pop_front(); s.queue.push_back(job);",
    ),
];

fn source(name: &str) -> String {
    let (derive, lock, begin, end) = match name {
        "tracked" => (
            "#[derive(unwound::Rollback)] #[rollback(tracked)]",
            "unwound::TxMutex",
            "lock.update(|s| {",
            "}).unwrap();",
        ),
        "fields" => (
            "#[derive(unwound::Rollback)]",
            "unwound::TxMutex",
            "lock.update(|tx| { let mut s = tx.fields();",
            "}).unwrap();",
        ),
        _ => ("", "parking_lot::Mutex", "let mut s = lock.lock();", ""),
    };
    let star = if name == "fields" { "*" } else { "" };
    let wrapped = if name == "tracked" {
        "unwound::tracked::Tracked<C>"
    } else {
        "C"
    };
    let mut all = format!("use std::collections::{{HashMap, VecDeque}}; type W<C> = {wrapped};\n");
    for n in 0..10 {
        let mut one = format!(
            "{derive} pub struct State{n} {{ count: u64, is_open: bool, name: String, \
             items: W<Vec<VALUE>>, queue: W<VecDeque<u64>>, index: W<HashMap<KEY, VALUE>> }}\n"
        );
        for (t, (parameters, body)) in TRANSACTIONS.iter().enumerate() {
            one += &format!(
                "#[inline(never)] pub fn change_{n}_{t}(lock: &{lock}<State{n}>, {parameters}) {{ {begin} {body} {end} }}\n"
            );
        }
        all += &(one.replace('@', star))
            .replace("KEY", KEYS[n % KEYS.len()])
            .replace("VALUE", VALUES[n % VALUES.len()]);
    }
    all
}

fn write_workspace(root: &Path) -> Result<()> {
    let checkout = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let ours = format!("unwound.path = '{}'", checkout.display());
    let dependencies = [&*ours, &*ours, "parking_lot = '0.13'"];
    for (name, dependency) in CRATES.iter().zip(dependencies) {
        fs::create_dir_all(root.join(name).join("src"))?;
        let manifest =
            format!("[package]\nname = '{name}'\nedition = '2024'\n[dependencies]\n{dependency}\n");
        fs::write(root.join(name).join("Cargo.toml"), manifest)?;
        write_source(root, name)?;
    }
    fs::write(
        root.join("Cargo.toml"),
        format!("[workspace]\nresolver = '3'\nmembers = {CRATES:?}\n"),
    )?;
    fs::copy(checkout.join("Cargo.lock"), root.join("Cargo.lock"))?;
    Ok(())
}

fn write_source(root: &Path, name: &str) -> Result<()> {
    Ok(fs::write(root.join(name).join("src/lib.rs"), source(name))?)
}

fn output(command: &mut Command) -> Result<String> {
    let output = command
        .output()
        .with_context(|| format!("starting {command:?}"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} failed:\n{errors}");
    Ok(String::from_utf8(output.stdout)?)
}

/// The seconds that `cargo build` takes.
fn build(root: &Path, name: &str) -> Result<f64> {
    let (start, mut cargo) = (Instant::now(), Command::new(env!("CARGO")));
    output(cargo.current_dir(root).args([
        "build",
        "--release",
        "--target-dir",
        "target",
        "-p",
        name,
    ]))?;
    Ok(start.elapsed().as_secs_f64())
}

/// A build with nothing to do is subtracted, since cargo's own time would flatter the ratio.
fn compile_time(root: &Path, name: &str) -> Result<f64> {
    write_source(root, name)?;
    let whole = build(root, name)?;
    Ok(whole - build(root, name)?)
}

/// The bytes in the library's text sections.
fn machine_code(root: &Path, name: &str) -> Result<f64> {
    let library = root.join(format!("target/release/lib{name}.rlib"));
    let sections = output(Command::new("size").arg("-A").arg(library))?;
    let sizes = (sections.lines().filter(|line| line.starts_with(".text"))).map(|line| {
        Ok(line
            .split_whitespace()
            .nth(1)
            .context("a section has no size")?
            .parse::<f64>()?)
    });
    sizes.sum()
}

pub fn print() -> Result<()> {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("build-cost");
    write_workspace(&root)?;
    for name in CRATES {
        build(&root, name)?;
    }
    let mut times = CRATES.map(|_| Vec::new());
    for _ in 0..ROUNDS {
        for (name, times) in CRATES.iter().zip(&mut times) {
            times.push(compile_time(&root, name)?);
        }
    }
    let seconds = times.map(|times| quartiles(times)[1]);
    let [tracked, fields, bare] = CRATES.map(|name| machine_code(&root, name));

    println!("\n| Build cost | Tracked | With `fields()` | On parking_lot |\n|---|--:|--:|--:|");
    for (measure, [tracked, fields, bare], decimals) in [
        ("compile time, seconds", seconds, 2),
        ("machine code, bytes", [tracked?, fields?, bare?], 0),
    ] {
        println!("| {measure} | {tracked:.decimals$} | {fields:.decimals$} | {bare:.decimals$} |");
    }
    Ok(())
}
