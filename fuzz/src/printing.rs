//! The readers of ps.map and p.labels. A fault names a line, and labels survive being written.

use cartography::instructions;
use cartography::labels::file::LabelFile;
use cartography::labels::sheet::{self, Decimal};
use cartography::labels::{Field, Label};

pub fn instructions(input: &str) {
    // Instructions name files to read, and with no slash those lie in the scratch folder.
    let input = input.replace('/', "_");
    for fault in instructions::read(&input, "input").err().unwrap_or_default() {
        assert!(fault.line > 0 && !fault.message.is_empty(), "{fault:?}");
        assert!(fault.file != "input" || fault.line <= input.lines().count(), "{fault:?}");
    }
}

pub fn labels(input: &str) {
    if let Ok(file) = LabelFile::parse(input) {
        assert_survives(&file);
    }
}

pub fn sheet(input: &str) {
    let Ok(import) = sheet::read(input, &Label::default(), None) else { return };
    for (separator, decimal) in [(b',', Decimal::Point), (b';', Decimal::Comma)] {
        let mut bytes = Vec::new();
        sheet::write(&mut bytes, (1..).zip(&import.labels), separator, decimal).unwrap();
        let again = sheet::read(str::from_utf8(&bytes).unwrap(), &Label::default(), None).unwrap();
        assert_eq!(again.labels, import.labels);
    }
    assert_survives(&LabelFile { labels: import.labels, trailer: Vec::new() });
}

fn assert_survives(file: &LabelFile) {
    let again = LabelFile::parse(&file.to_text()).unwrap();
    assert_eq!((again.labels.len(), &again.trailer), (file.labels.len(), &file.trailer));
    for (again, label) in again.labels.iter().zip(&file.labels) {
        assert_eq!(again.unknown, label.unknown);
        // A label with a fontsize is stored without its size.
        for field in
            Field::ALL.into_iter().filter(|f| *f != Field::Size || label.fontsize.is_none())
        {
            assert_eq!(again.get(field), label.get(field), "{field:?}");
        }
    }
}
