//! Named points at which the tests kill gem. Release builds do not contain them.

/// Dies as by `kill -9` if `GRASS_GEM_CRASH_AT` is this point's name, or its number among the
/// points that this process has passed.
#[cfg(debug_assertions)]
pub fn point(name: &str) {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use rustix::process::{Signal, getpid, kill_process};

    static PASSED: AtomicUsize = AtomicUsize::new(0);
    let Ok(wanted) = std::env::var("GRASS_GEM_CRASH_AT") else { return };
    if wanted == name || wanted.parse() == Ok(PASSED.fetch_add(1, Ordering::SeqCst) + 1) {
        eprintln!("crashing at {name}");
        let _ = kill_process(getpid(), Signal::KILL);
    }
}

#[cfg(not(debug_assertions))]
#[inline(always)]
pub fn point(_name: &str) {}
