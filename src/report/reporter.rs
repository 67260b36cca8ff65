//! How operations tell the user what is going on, without printing.

pub trait Reporter: Sync {
    /// Something the user should know, even with `--quiet`.
    fn warn(&self, message: &str);
    /// A step or a decision. `--quiet` hides it.
    fn note(&self, message: &str);
    /// A line for `--verbose`.
    fn detail(&self, message: &str);
    /// Starts slow work. It ends when the result is dropped.
    fn begin(&self, title: &str, total_bytes: Option<u64>) -> Box<dyn Progress>;
    /// Starts work that is usually quick. A terminal shows a spinner if it takes long.
    fn busy(&self, title: &str) -> Box<dyn Progress>;
}

pub trait Progress {
    fn status(&self, _text: &str) {}
    fn advance(&self, _bytes: u64) {}
}

/// A reporter that discards everything.
pub struct Silent;

impl Progress for Silent {}

impl Reporter for Silent {
    fn warn(&self, _: &str) {}
    fn note(&self, _: &str) {}
    fn detail(&self, _: &str) {}

    fn begin(&self, _: &str, _: Option<u64>) -> Box<dyn Progress> {
        Box::new(Self)
    }

    fn busy(&self, _: &str) -> Box<dyn Progress> {
        Box::new(Self)
    }
}
