//! How operations tell the user what is going on, without printing.

pub trait Reporter: Sync {
    /// Something the user should know, even with `--quiet`.
    fn warn(&self, message: &str);
    /// A step or a decision worth a line.
    fn note(&self, message: &str);
    /// A line for `--verbose`.
    fn detail(&self, message: &str);
    /// Starts slow work. It ends when the result is dropped.
    fn begin(&self, title: &str, total_bytes: Option<u64>) -> Box<dyn Progress>;
}

pub trait Progress {
    fn status(&self, text: &str);
    fn advance(&self, bytes: u64);
}
