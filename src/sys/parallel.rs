//! Work on several threads.
//!
//! Each call has a thread pool of its own. Much of the work waits for a server, the disk or a
//! child process, so the right number of threads differs from call to call.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::thread;

use rayon::ThreadPoolBuilder;
use rayon::iter::{IndexedParallelIterator, IntoParallelRefIterator, ParallelIterator};

/// Runs a function over a list, keeping the order.
pub fn map<T: Sync, R: Send>(items: &[T], threads: usize, work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    // If the system allows no more threads, the work is done in sequence.
    let pool = |threads| ThreadPoolBuilder::new().num_threads(threads).build().ok();
    match Some(threads.min(items.len())).filter(|threads| *threads > 1).and_then(pool) {
        Some(pool) => {
            let run = || pool.install(|| items.par_iter().with_max_len(1).map(&work).collect());
            // A thread of another pool would take on more of that pool's work while it waits,
            // ever deeper in its stack.
            if rayon::current_thread_index().is_some() { join(run, || ()).0 } else { run() }
        }
        None => items.iter().map(work).collect(),
    }
}

/// Runs `background` on a second thread while this one runs `work`, and gives both results. This
/// does not use rayon, whose idle threads spin on the cores that the work needs.
pub fn join<B: Send, R>(background: impl Fn() -> B + Sync, work: impl FnOnce() -> R) -> (B, R) {
    thread::scope(|scope| {
        let spawned = thread::Builder::new().spawn_scoped(scope, &background);
        let second = work();
        (spawned.ok().and_then(|thread| thread.join().ok()).unwrap_or_else(&background), second)
    })
}

/// Drops a value on a thread of its own, and does not wait for that.
pub fn drop_in_background<T: Send + 'static>(value: T) {
    let _ = thread::Builder::new().spawn(move || drop(value));
}

pub fn cores() -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));
    *CORES
}

/// Locks a mutex. A panic in another thread is no reason to fail here too.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
