//! Runs numbered jobs on several threads, with the outcome of running them in order.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::mpsc;
use std::thread;

use grass_kit::Result;

/// Runs `work` for each job once those that it `waits` for, all earlier ones, have succeeded.
///
/// `show` gets the results in order. After a failure no later job starts, but the earlier ones
/// still run, so the error is always that of the first job that fails.
pub fn run<T: Send>(
    waits: &[BTreeSet<usize>],
    threads: usize,
    work: impl Fn(usize) -> Result<T> + Sync,
    mut show: impl FnMut(usize, T) -> Result<()>,
) -> Result<()> {
    let mut missing: Vec<_> = waits.iter().map(BTreeSet::len).collect();
    let mut followers = vec![Vec::new(); waits.len()];
    for (job, earlier) in waits.iter().enumerate() {
        earlier.iter().for_each(|&earlier| followers[earlier].push(job));
    }
    let mut ready: BTreeSet<_> = (0..waits.len()).filter(|&job| missing[job] == 0).collect();
    let (mut running, mut shown, mut end) = (0, 0, waits.len());
    let mut results = BTreeMap::new();
    let (sender, receiver) = mpsc::channel();
    thread::scope(|scope| {
        while shown < waits.len() {
            while running < threads.max(1)
                && let Some(job) = ready.pop_first().filter(|&job| job < end)
            {
                let (sender, work) = (sender.clone(), &work);
                thread::Builder::new().spawn_scoped(scope, move || {
                    sender.send((job, work(job))).ok();
                })?;
                running += 1;
            }
            let (job, result) = receiver.recv()?;
            running -= 1;
            if result.is_err() {
                end = end.min(job);
            }
            for &follower in &followers[job] {
                missing[follower] -= 1;
                ready.extend((missing[follower] == 0).then_some(follower));
            }
            results.insert(job, result);
            while let Some(result) = results.remove(&shown) {
                show(shown, result?)?;
                shown += 1;
            }
        }
        Ok(())
    })
}
