//! Cutting a failing program down to the steps that matter.

use super::program::{Program, Step};
use crate::ending::Exit;

pub fn shrink(mut program: Program, fails: impl Fn(&Program) -> bool) -> Program {
    while let Some(smaller) = simpler_programs(&program).into_iter().find(&fails) {
        program = smaller;
    }
    program
}

fn simpler_programs(program: &Program) -> Vec<Program> {
    let mut all = Vec::new();
    let mut add = |change: &dyn Fn(&mut Program)| {
        let mut simpler = program.clone();
        change(&mut simpler);
        all.push(simpler);
    };
    if program.strict {
        add(&|program| program.strict = false);
    }
    if program.first.bad.is_some() {
        add(&|program| program.first.bad = None);
    }
    for (at, (_, steps, exit)) in program.transactions.iter().enumerate() {
        add(&|program| drop(program.transactions.remove(at)));
        if *exit == Exit::Panic {
            add(&|program| program.transactions[at].2 = Exit::Error);
        }
        for steps in simpler_steps(steps) {
            add(&|program| program.transactions[at].1.clone_from(&steps));
        }
    }
    all
}

/// The steps with one taken out, one block unwrapped, or one block made simpler.
fn simpler_steps(steps: &[Step]) -> Vec<Vec<Step>> {
    let splice = |at: usize, with: &[Step]| [&steps[..at], with, &steps[at + 1..]].concat();
    let mut all = Vec::from_iter((0..steps.len()).map(|at| splice(at, &[])));
    for (at, step) in steps.iter().enumerate() {
        if let Step::Savepoint(inner, _) | Step::Catch(inner) = step {
            all.push(splice(at, inner));
        }
        let mut step = step.clone();
        for inner in block(&mut step).map_or(Vec::new(), |inner| simpler_steps(inner)) {
            *block(&mut step).unwrap() = inner;
            all.push(splice(at, std::slice::from_ref(&step)));
        }
    }
    all
}

fn block(step: &mut Step) -> Option<&mut Vec<Step>> {
    match step {
        Step::Enter(_, steps)
        | Step::EnterEntry(_, _, steps)
        | Step::Savepoint(steps, _)
        | Step::Catch(steps) => Some(steps),
        Step::Exchange(..) | Step::Panic | Step::AskClaim | Step::DropClaim | Step::Do(_) => None,
    }
}
