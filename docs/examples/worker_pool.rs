//! A job queue on `TxMutex` and `Condvar`. One job in ten panics half way through updating the
//! totals; every worker lives, each failure is one log line, and the totals are exact.
//!
//! `cargo run --example worker_pool`

use std::collections::VecDeque;
use std::{panic, thread};

use anyhow::{Result, ensure};
use unwound::{Condvar, Rollback, TxMutex};

const WORKERS: usize = 4;
const JOBS: u64 = 100;

#[derive(Default, Rollback)]
struct Queue {
    jobs: VecDeque<u64>,
    closed: bool,
}

#[derive(Default, Rollback)]
struct Totals {
    sum: u64,
    finished: Vec<u64>,
    failed: Vec<u64>,
}

#[derive(Default)]
struct Pool {
    queue: TxMutex<Queue>,
    changed: Condvar,
    totals: TxMutex<Totals>,
}

fn is_faulty(job: u64) -> bool {
    job % 10 == 7
}

impl Pool {
    fn submit(&self, job: u64) -> Result<()> {
        self.queue.update(|tx| tx.fields().jobs.push_back(job))?;
        self.changed.notify_one();
        Ok(())
    }

    fn close(&self) -> Result<()> {
        self.queue.update(|tx| tx.fields().closed.set(true))?;
        self.changed.notify_all();
        Ok(())
    }

    /// `None` once the queue is closed and empty.
    fn next_job(&self) -> Result<Option<u64>> {
        let ready = |queue: &Queue| queue.closed || !queue.jobs.is_empty();
        let mut tx = self.queue.begin_when(&self.changed, ready)?;
        let job = tx.fields().jobs.pop_front().copied();
        tx.commit()?;
        Ok(job)
    }

    fn run(&self, job: u64) -> Result<(), unwound::Error> {
        self.totals.update(|tx| {
            let mut totals = tx.fields();
            *totals.sum += job;
            assert!(!is_faulty(job), "job {job} is faulty");
            totals.finished.push(job);
        })
    }

    /// The job has left the queue, so to undo this would lose it.
    fn record_failure(&self, job: u64) -> Result<(), unwound::Error> {
        self.totals.update(|tx| {
            unwound::must_commit(tx);
            tx.fields().failed.push(job);
        })
    }

    fn work(&self) -> Result<()> {
        while let Some(job) = self.next_job()? {
            // A panic has been rolled back and logged by now, so the worker can go on.
            unwound::catch(|| self.run(job)).unwrap_or_else(|_| self.record_failure(job))?;
        }
        Ok(())
    }
}

fn log_failures() {
    // The observer's line replaces the usual message for the jobs' panics.
    let print_panic = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if !info
            .payload_as_str()
            .is_some_and(|text| text.ends_with("is faulty"))
        {
            print_panic(info);
        }
    }));
    unwound::install_panic_hook();
    unwound::observe(|report| {
        println!(
            "outcome={:?} cause={:?} state={} thread={} panicked_at={} message={:?}",
            report.outcome(),
            report.cause(),
            report.type_name(),
            report.thread_name().unwrap_or("-"),
            report.panicked_at().unwrap_or("-"),
            report.message().unwrap_or("-"),
        );
    });
}

fn main() -> Result<()> {
    log_failures();
    let pool = Pool::default();
    let alive = thread::scope(|scope| {
        let mut workers = Vec::new();
        for n in 0..WORKERS {
            let worker = thread::Builder::new().name(format!("worker-{n}"));
            workers.push(worker.spawn_scoped(scope, || pool.work())?);
        }
        (0..JOBS).try_for_each(|job| pool.submit(job))?;
        pool.close()?;
        let ends = workers.into_iter().map(|worker| worker.join());
        anyhow::Ok(ends.filter(|end| matches!(end, Ok(Ok(())))).count())
    })?;

    let totals = pool.totals.into_inner().map_err(unwound::Error::from)?;
    let (finished, sum) = (totals.finished.len(), totals.sum);
    println!("workers_alive={alive}/{WORKERS} finished={finished}/{JOBS} sum={sum}");
    let sound = || (0..JOBS).filter(|&job| !is_faulty(job));
    ensure!(alive == WORKERS, "a worker died");
    ensure!(
        finished + totals.failed.len() == JOBS as usize,
        "a job was lost"
    );
    ensure!(
        (finished, sum) == (sound().count(), sound().sum()),
        "the totals drifted"
    );
    Ok(())
}

#[cfg(all(test, feature = "testing"))]
#[path = "../../tests/support/deadline.rs"]
mod deadline;

#[test]
#[cfg(feature = "testing")]
fn no_job_is_lost_in_silence_wherever_a_worker_fails() -> Result<()> {
    deadline::within(deadline::LIMIT, || {
        for job in [1, 7] {
            unwound::testing::check_failures(|faults| {
                let pool = Pool::default();
                pool.submit(job).unwrap();
                pool.close().unwrap();
                faults.during(|| pool.work().unwrap());
                let is_queued = pool.queue.read().unwrap().jobs.contains(&job);
                let is_counted =
                    |totals: &Totals| (totals.finished.iter().chain(&totals.failed)).eq([&job]);
                assert!(
                    is_queued
                        || pool
                            .totals
                            .read()
                            .ok()
                            .is_none_or(|totals| is_counted(&totals))
                );
            })?;
        }
        Ok(())
    })
}
