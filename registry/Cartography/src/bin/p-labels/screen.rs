//! The form on a terminal, which is left as it was found however the form ends.

use std::io::{self, Write};

use cartography::labels::Label;
use crossterm::cursor::MoveTo;
use crossterm::event::{self, Event, KeyEventKind};
use crossterm::style::{Print, PrintStyledContent, Stylize};
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{execute, queue};
use grass_kit::Result;
use unicode_width::UnicodeWidthChar;

use crate::form::{BLANKS, Exit, Form};

const COLUMNS: u16 = 80;
const ROWS: u16 = 23;

struct Terminal;

impl Terminal {
    fn enter() -> io::Result<Self> {
        terminal::enable_raw_mode()?;
        let terminal = Self;
        execute!(io::stdout(), EnterAlternateScreen)?;
        Ok(terminal)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // These fail only if the terminal is gone.
        let _ = execute!(io::stdout(), LeaveAlternateScreen);
        let _ = terminal::disable_raw_mode();
    }
}

/// Shows the form until `save` succeeds, which gives true, or the user cancels. `save` is told
/// whether it may overwrite what another command has written.
pub fn run(
    name: &str,
    mut form: Form,
    mut save: impl FnMut(&[Label], bool) -> Result<()>,
) -> Result<bool> {
    let _terminal = Terminal::enter()?;
    loop {
        let mut frame = Vec::new();
        draw(&mut frame, name, &form)?;
        io::stdout().write_all(&frame)?;
        io::stdout().flush()?;
        let key = match event::read()? {
            Event::Key(key) if key.kind != KeyEventKind::Release => key,
            _ => continue,
        };
        match form.press(key) {
            Some(Exit::Cancel) => return Ok(false),
            Some(exit) => match save(&form.labels, matches!(exit, Exit::Overwrite)) {
                Ok(()) => return Ok(true),
                Err(why) => form.save_failed(why.to_string()),
            },
            None => {}
        }
    }
}

fn draw(out: &mut impl Write, name: &str, form: &Form) -> io::Result<()> {
    queue!(out, Clear(ClearType::All), MoveTo(0, 0))?;
    // A serial line reports no size at all.
    if terminal::size().is_ok_and(|(wide, high)| wide > 0 && (wide < COLUMNS || high < ROWS)) {
        let advice = format!("Enlarge the terminal to {COLUMNS} x {ROWS}, or cancel with Ctrl-C");
        return queue!(out, Print(advice));
    }
    let (number, count) = (form.index + 1, form.labels.len());
    let place = if form.is_new() {
        format!("new label [{number}]")
    } else {
        format!("label [{number}] of {count}")
    };
    let title = format!("PAINT LABELS: {:<40}{place:>24}", fit(name.chars(), 40).0);
    queue!(out, PrintStyledContent(title.bold()))?;
    let mut caret = MoveTo(0, 0);
    for (position, (blank, entry)) in BLANKS.iter().zip(&form.entries).enumerate() {
        let focused = position == form.focus;
        let cursor = if focused { form.cursor.unwrap_or(entry.len()) } else { 0 };
        // A long entry scrolls to keep the cursor in sight.
        let (before, offset) = fit(entry[..cursor].chars().rev(), blank.width - 1);
        let (text, used) = fit(before.chars().rev().chain(entry[cursor..].chars()), blank.width);
        let text = if focused && form.cursor.is_none() { text.reverse() } else { text.bold() };
        let start = blank.column - 1 - blank.caption.len() as u16;
        queue!(out, MoveTo(start, blank.row), Print(blank.caption), Print(' '))?;
        queue!(out, PrintStyledContent(text), Print("_".repeat(blank.width - used)))?;
        if focused {
            caret = MoveTo(blank.column + offset as u16, blank.row);
        }
    }
    // A long fault runs on into the free row below.
    let note = match &form.fault {
        Some(fault) => fit(fault.chars(), 2 * usize::from(COLUMNS) - 1).0.red().bold(),
        None => BLANKS[form.focus].field.description().to_owned().stylize(),
    };
    queue!(out, MoveTo(0, 19), PrintStyledContent(note), MoveTo(0, 21))?;
    queue!(
        out,
        Print("Tab next field   Esc accept; on an empty label, save   PgUp PgDn other labels")
    )?;
    queue!(out, MoveTo(0, 22))?;
    queue!(
        out,
        Print("Ctrl-N new   Ctrl-D delete   Ctrl-S save and leave   Ctrl-C cancel all"),
        caret
    )
}

/// As many letters as fit in `columns`, and how many columns they take.
fn fit(letters: impl Iterator<Item = char>, columns: usize) -> (String, usize) {
    let (mut text, mut used) = (String::new(), 0);
    for letter in letters.map(|letter| if letter.is_control() { ' ' } else { letter }) {
        let width = letter.width().unwrap_or(0);
        if used + width > columns {
            break;
        }
        text.push(letter);
        used += width;
    }
    (text, used)
}
