//! What the form holds, and what each key does to it. It knows nothing of drawing.

use cartography::labels::{Field, Label};
use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

/// The first blanks are lines of text. The last of them holds any further lines, after `\n`.
const TEXT_LINES: usize = 4;

/// A place to type. Its caption ends just left of `column`.
pub struct Blank {
    pub field: Field,
    pub caption: &'static str,
    pub row: u16,
    pub column: u16,
    pub width: usize,
}

const fn left(row: u16, caption: &'static str, field: Field) -> Blank {
    let width = if matches!(field, Field::Text) { 58 } else { 22 };
    Blank { field, caption, row, column: 20, width }
}

const fn right(row: u16, caption: &'static str, field: Field) -> Blank {
    Blank { field, caption, row, column: 64, width: 14 }
}

pub const BLANKS: [Blank; 21] = [
    left(2, "TEXT:", Field::Text),
    left(3, "", Field::Text),
    left(4, "", Field::Text),
    left(5, "", Field::Text),
    left(7, "EAST:", Field::East),
    right(7, "OFFSET:", Field::Xoffset),
    left(8, "NORTH:", Field::North),
    right(8, "OFFSET:", Field::Yoffset),
    left(9, "PLACEMENT:", Field::Ref),
    right(9, "ROTATION:", Field::Rotate),
    left(11, "FONT:", Field::Font),
    left(12, "TEXT SIZE:", Field::Size),
    right(12, "OR IN POINTS:", Field::Fontsize),
    left(13, "TEXT COLOR:", Field::Color),
    right(13, "WIDTH:", Field::Width),
    left(14, "HIGHLIGHT COLOR:", Field::Hcolor),
    right(14, "WIDTH:", Field::Hwidth),
    left(16, "BACKGROUND COLOR:", Field::Background),
    right(16, "OPAQUE TO VECTORS:", Field::Opaque),
    left(17, "BORDER COLOR:", Field::Border),
    right(17, "SKIP:", Field::Skip),
];

pub enum Exit {
    Save,
    /// Saves even over another command's changes.
    Overwrite,
    Cancel,
}

pub struct Form {
    pub labels: Vec<Label>,
    /// The label shown. One past the last is a new one.
    pub index: usize,
    /// What stands in each of [`BLANKS`].
    pub entries: Vec<String>,
    pub focus: usize,
    /// A byte offset in the entry. `None` selects all of it, so that typing replaces it.
    pub cursor: Option<usize>,
    pub fault: Option<String>,
    /// The entries before any typing.
    shown: Vec<String>,
}

impl Form {
    pub fn new(labels: Vec<Label>) -> Self {
        let (entries, shown) = Default::default();
        let mut form =
            Self { labels, index: 0, entries, focus: 0, cursor: None, fault: None, shown };
        form.show(0);
        form
    }

    pub fn is_new(&self) -> bool {
        self.index == self.labels.len()
    }

    pub fn press(&mut self, key: KeyEvent) -> Option<Exit> {
        self.fault = None;
        // Windows reports AltGr, which types letters, as Ctrl with Alt.
        let held = key.modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT);
        match (key.code, held == KeyModifiers::CONTROL) {
            (KeyCode::Char('c'), true) => return Some(Exit::Cancel),
            (KeyCode::Char('s'), true) => return self.accept().then_some(Exit::Save),
            (KeyCode::Char('o'), true) => return self.accept().then_some(Exit::Overwrite),
            (KeyCode::Char('d'), true) => {
                if !self.is_new() {
                    self.labels.remove(self.index);
                }
                self.show(self.index);
            }
            (KeyCode::Char('u'), true) => self.entries[self.focus].clear(),
            (KeyCode::Esc, _) if self.is_empty() => return Some(Exit::Save),
            (KeyCode::Esc | KeyCode::PageDown, _) => self.turn_to(self.index + 1),
            (KeyCode::PageUp, _) => self.turn_to(self.index.saturating_sub(1)),
            (KeyCode::Char('n'), true) => self.turn_to(usize::MAX),
            (KeyCode::Tab | KeyCode::Enter | KeyCode::Down, _) => self.move_to(self.focus + 1),
            (KeyCode::BackTab | KeyCode::Up, _) => self.move_to(self.focus + BLANKS.len() - 1),
            (code, false) => self.edit(code),
            _ => {}
        }
        self.cursor = self.cursor.map(|cursor| cursor.min(self.entries[self.focus].len()));
        None
    }

    pub fn save_failed(&mut self, why: String) {
        self.show(self.index);
        self.fault = Some(why);
    }

    fn edit(&mut self, code: KeyCode) {
        let entry = &mut self.entries[self.focus];
        let replaces = matches!(code, KeyCode::Char(_) | KeyCode::Backspace | KeyCode::Delete);
        if replaces && self.cursor.is_none() {
            entry.clear();
        }
        let at = self.cursor.unwrap_or(entry.len());
        let before = at - entry[..at].chars().next_back().map_or(0, char::len_utf8);
        let after = at + entry[at..].chars().next().map_or(0, char::len_utf8);
        let (replaced, typed) = match code {
            KeyCode::Char(letter) => (at..at, letter.to_string()),
            KeyCode::Backspace => (before..at, String::new()),
            KeyCode::Delete => (at..after, String::new()),
            KeyCode::Left => (before..before, String::new()),
            KeyCode::Right => (after..after, String::new()),
            KeyCode::Home => (0..0, String::new()),
            KeyCode::End => (entry.len()..entry.len(), String::new()),
            _ => return,
        };
        self.cursor = Some(replaced.start + typed.len());
        entry.replace_range(replaced, &typed);
    }

    fn move_to(&mut self, blank: usize) {
        (self.focus, self.cursor) = (blank % BLANKS.len(), None);
    }

    fn turn_to(&mut self, index: usize) {
        if self.accept() {
            self.show(index.min(self.labels.len()));
        }
    }

    fn show(&mut self, index: usize) {
        let label = self.labels.get(index).cloned().unwrap_or_default();
        self.index = index;
        let is_new = self.is_new();
        let mut lines = label.text.splitn(TEXT_LINES, '\n');
        let entry = |blank: &Blank| match blank.field {
            Field::Text => lines.next().unwrap_or_default().replace('\n', "\\n"),
            Field::East | Field::North if is_new => String::new(),
            field => label.get(field),
        };
        self.entries = BLANKS.iter().map(entry).collect();
        self.shown = self.entries.clone();
        self.move_to(0);
    }

    fn is_empty(&self) -> bool {
        let mut entries = BLANKS.iter().zip(&self.entries);
        self.is_new()
            && entries.all(|(blank, entry)| {
                !Field::REQUIRED.contains(&blank.field) || entry.trim().is_empty()
            })
    }

    /// Stores the screen's label, or moves to its first fault.
    fn accept(&mut self) -> bool {
        if self.is_empty() || self.entries == self.shown {
            return true;
        }
        let mut label = self.labels.get(self.index).cloned().unwrap_or_default();
        let text = self.entries[..TEXT_LINES].join("\n");
        for (position, blank) in BLANKS.iter().enumerate() {
            let entry = if blank.field == Field::Text { &text } else { &self.entries[position] };
            if let Err(fault) = label.set(blank.field, entry) {
                self.fault = Some(fault);
                self.move_to(position);
                return false;
            }
        }
        match self.labels.get_mut(self.index) {
            Some(old) => *old = label,
            None => self.labels.push(label),
        }
        true
    }
}
