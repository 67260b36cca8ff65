//! Work on several threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// Runs a function over a list, keeping the order.
pub fn map<T: Sync, R: Send>(items: &[T], threads: usize, work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    if items.len() < 2 || threads < 2 {
        return items.iter().map(work).collect();
    }
    let next = AtomicUsize::new(0);
    let drain = || {
        let mut done = Vec::new();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(index) else { return done };
            done.push((index, work(item)));
        }
    };
    let mut results: Vec<(usize, R)> = thread::scope(|scope| {
        // A thread that cannot be started only means fewer hands.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, drain).ok();
        let workers: Vec<_> = (1..threads.min(items.len())).filter_map(spawn).collect();
        let own = drain();
        let joined = workers.into_iter().map(|worker| worker.join());
        joined
            .flat_map(|done| done.unwrap_or_else(|p| std::panic::resume_unwind(p)))
            .chain(own)
            .collect()
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Runs `chores` on a second thread while this one does `work`, and gives both results.
pub fn beside<C: Send, R>(chores: impl Fn() -> C + Sync, work: impl FnOnce() -> R) -> (C, R) {
    thread::scope(|scope| match thread::Builder::new().spawn_scoped(scope, &chores) {
        Ok(helper) => {
            let result = work();
            (helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), result)
        }
        Err(_) => (chores(), work()),
    })
}

pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}
