//! The name that this program was called by, which its advice must use too.

use std::path::Path;
use std::sync::LazyLock;

use crate::sys::process;

pub fn is_called(name: &str) -> bool {
    std::env::args_os().next().is_some_and(|program| Path::new(&program).ends_with(name))
}

/// Where `gem` is Ruby's, users call this program `grass-gem`, and advice must do so too.
pub fn program() -> &'static str {
    static NAME: LazyLock<&str> = LazyLock::new(|| {
        let is_behind = || process::own_program().is_ok_and(|file| file.ends_with("grass-gem"));
        if is_called("grass-gem") || is_called("g.gem") && is_behind() {
            "grass-gem"
        } else {
            "gem"
        }
    });
    &NAME
}

/// `text` with the commands that it quotes under this program's name.
pub fn with_program_name(text: &str) -> String {
    text.replace("`gem ", &format!("`{} ", program()))
}
