//! The lines that gem adds to an installed Python script, and removes when it reads one again.
//!
//! A `#!` line can name only one Python, and that Python must be able to compile the script. So
//! the shell starts the script, and its second line hands it to the session's Python. That line
//! begins with a form feed and `#`, which is a comment to Python and not to the shell.

use itertools::Itertools;

use crate::package::python::syntax;
pub use crate::package::script::PYTHON_START as START;

const LOADER_END: &str = "  # gem: loads this addon's own Python modules\n";

/// The script with its first line, or an earlier launcher, replaced by the launcher.
pub fn with_launcher(script: &[u8]) -> Vec<u8> {
    let mut lines = script.split_inclusive(|byte| *byte == b'\n').collect_vec();
    lines.retain(|line| !line.ends_with(LOADER_END.as_bytes()));
    // Python looks for a declared encoding only in the first two lines.
    let encoding = lines.iter().take(2).find_map(|line| encoding(&String::from_utf8_lossy(line)));
    let encoding = encoding.map(|name| format!(" # coding: {name}")).unwrap_or_default();
    let is_comment = |line: &&&[u8]| line.trim_ascii().is_empty() || line.starts_with(b"#");
    let is_spare = |line: &&[u8]| line.trim_ascii().iter().all(|byte| *byte == b'#');
    if script.starts_with(START.as_bytes()) {
        lines.drain(..2);
    } else if script.starts_with(b"#!") {
        lines.remove(0);
        // Dropping an empty comment keeps the line numbers that an error report shows.
        if let Some(at) = lines.iter().take_while(is_comment).position(is_spare) {
            lines.remove(at);
        }
    }
    let commands = include_str!("launcher.sh")
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'));
    let first = format!("{START} 2>/dev/null; {}{encoding}\n", commands.format("; "));
    [first.as_bytes(), &lines.concat()].concat()
}

fn encoding(line: &str) -> Option<String> {
    let rest =
        line.trim_start().strip_prefix('#')?.split_once("coding")?.1.strip_prefix([':', '='])?;
    let name = rest
        .trim_start()
        .split(|c: char| !c.is_ascii_alphanumeric() && !"-_.".contains(c))
        .next()?;
    (!name.is_empty() && !name.to_ascii_lowercase().starts_with("utf")).then(|| name.to_owned())
}

/// The script with a first statement that runs the file at `loader`, a path from the script itself.
/// It gives nothing for a file that is only ever imported.
pub fn with_loader(script: &[u8], loader: &str) -> Option<Vec<u8>> {
    // One character for each byte keeps the offsets, whatever the encoding.
    let marks = script.len() - script.strip_prefix(b"\xef\xbb\xbf").unwrap_or(script).len();
    let text: String = script[marks..]
        .iter()
        .map(|byte| if byte.is_ascii() { *byte as char } else { 'x' })
        .collect();
    if !text.starts_with("#!") && !text.contains("__main__") || text.contains(LOADER_END) {
        return None;
    }
    let at = marks + syntax::start_of_code(&text)?;
    // `compile` would name the file in a traceback, but its first call takes Python 2 ms.
    let statement = format!(
        "__name__ == \"__main__\" and (lambda file: exec(open(file, \"rb\").read(), \
         {{\"__file__\": file}}))(__import__(\"os\").path.realpath(__file__ + \"/{loader}\")){LOADER_END}"
    );
    Some([&script[..at], statement.as_bytes(), &script[at..]].concat())
}
