//! Work on several threads.
//!
//! Each call has a thread pool of its own. Much of the work waits for a server, the disk or a
//! child process, so the right number of threads differs from call to call.

use std::sync::LazyLock;

use rayon::iter::{IndexedParallelIterator, IntoParallelRefIterator, ParallelIterator};
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Gives nothing if the system allows no more threads. The work is then done in sequence.
fn pool(threads: usize) -> Option<ThreadPool> {
    ThreadPoolBuilder::new().num_threads(threads).build().ok()
}

/// Runs a function over a list, keeping the order.
pub fn map<T: Sync, R: Send>(items: &[T], threads: usize, work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    match Some(threads.min(items.len())).filter(|threads| *threads > 1).and_then(pool) {
        Some(pool) => pool.install(|| items.par_iter().with_max_len(1).map(&work).collect()),
        None => items.iter().map(work).collect(),
    }
}

/// Runs `background` on a second thread while this one runs `work`, and gives both results.
pub fn join<B: Send, R>(background: impl Fn() -> B + Sync, work: impl FnOnce() -> R) -> (B, R) {
    let Some(pool) = pool(1) else { return (background(), work()) };
    let mut first = None;
    let second = pool.in_place_scope(|scope| {
        scope.spawn(|_| first = Some(background()));
        work()
    });
    (first.unwrap_or_else(background), second)
}

pub fn cores() -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    *CORES
}
