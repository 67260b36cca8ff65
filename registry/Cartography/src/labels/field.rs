//! A label's fields by name, so that the file, CSV, parameters and the form check them alike.

use super::{Label, value};

/// GRASS reads a label file into buffers of 1,024 bytes a line.
const LONGEST_VALUE: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Text,
    East,
    North,
    Xoffset,
    Yoffset,
    Ref,
    Font,
    Color,
    Size,
    Fontsize,
    Width,
    Hcolor,
    Hwidth,
    Background,
    Border,
    Opaque,
    Rotate,
    Skip,
}

use Field::*;

impl Field {
    pub const ALL: [Self; 18] = [
        Text, East, North, Xoffset, Yoffset, Ref, Font, Color, Size, Fontsize, Width, Hcolor,
        Hwidth, Background, Border, Opaque, Rotate, Skip,
    ];

    /// The fields that have no default.
    pub const REQUIRED: [Self; 3] = [Text, East, North];

    /// The name in files, headers and parameters.
    pub fn key(self) -> &'static str {
        match self {
            Text => "text",
            East => "east",
            North => "north",
            Xoffset => "xoffset",
            Yoffset => "yoffset",
            Ref => "ref",
            Font => "font",
            Color => "color",
            Size => "size",
            Fontsize => "fontsize",
            Width => "width",
            Hcolor => "hcolor",
            Hwidth => "hwidth",
            Background => "background",
            Border => "border",
            Opaque => "opaque",
            Rotate => "rotate",
            Skip => "skip",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Text => "Text of the label, where \\n starts a new line",
            East => "Easting, or longitude such as 103:45W",
            North => "Northing, or latitude such as 44:30N",
            Xoffset => "Horizontal shift in points or pixels",
            Yoffset => "Vertical shift in points or pixels",
            Ref => "Part of the text at the place: center, upper left, lower right...",
            Font => "Name of a font, or standard",
            Color => "Color of the letters: a name, R:G:B or none",
            Size => "Height of the letters in map units",
            Fontsize => "Height of the letters in points, in place of size; 0 for none",
            Width => "Width of lines",
            Hcolor => "Color of the halo around the letters: a name, R:G:B or none",
            Hwidth => "Width of the halo in points or pixels",
            Background => "Color of the box behind the text: a name, R:G:B or none",
            Border => "Color of the box's outline: a name, R:G:B or none",
            Opaque => "Whether the box hides vectors: yes or no",
            Rotate => "Angle in degrees, counter-clockwise",
            Skip => "Whether to keep the label without drawing it: yes or no",
        }
    }

    pub fn from_key(key: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|field| field.key().eq_ignore_ascii_case(key))
    }

    pub fn is_number(self) -> bool {
        matches!(self, East | North | Xoffset | Yoffset | Size | Fontsize | Width | Hwidth | Rotate)
    }
}

impl Label {
    /// The field on one line, as [`Label::set`] takes it.
    pub fn get(&self, field: Field) -> String {
        let yes_or_no = |yes| if yes { "yes" } else { "no" }.to_owned();
        match field {
            Text => self.text.replace('\n', "\\n"),
            East => self.east.to_string(),
            North => self.north.to_string(),
            Xoffset => self.xoffset.to_string(),
            Yoffset => self.yoffset.to_string(),
            Ref => value::placement_text(self.reference),
            Font => self.font.clone(),
            Color => value::color_text(self.color),
            Size => self.size.to_string(),
            Fontsize => self.fontsize.map(|size| size.to_string()).unwrap_or_default(),
            Width => self.width.to_string(),
            Hcolor => value::color_text(self.hcolor),
            Hwidth => self.hwidth.to_string(),
            Background => value::color_text(self.background),
            Border => value::color_text(self.border),
            Opaque => yes_or_no(self.opaque),
            Rotate => self.rotate.to_string(),
            Skip => yes_or_no(self.skip),
        }
    }

    /// Sets a field, or says what is wrong with the value. An empty one means the default.
    pub fn set(&mut self, field: Field, text: &str) -> Result<(), String> {
        let (key, text) = (field.key(), text.trim());
        let default;
        let text = if !text.is_empty() {
            text
        } else if Field::REQUIRED.contains(&field) {
            return Err(format!("{key} is empty"));
        } else {
            default = Self::default().get(field);
            &default
        };
        if text.len() + text.matches('\n').count() > LONGEST_VALUE {
            return Err(format!("{key} is longer than the {LONGEST_VALUE} bytes that GRASS reads"));
        }
        if text.chars().any(|c| c.is_control() && c != '\t' && (c, field) != ('\n', Text)) {
            return Err(format!("{key} {text:?} holds a control character"));
        }
        self.assign(field, text).map_err(|why| format!("{key} <{text}> {why}"))
    }

    fn assign(&mut self, field: Field, text: &str) -> Result<(), String> {
        match field {
            Text => self.text = text.replace("\\n", "\n"),
            East => self.east = value::coordinate(text, ['E', 'W'])?,
            North => self.north = value::coordinate(text, ['N', 'S'])?,
            Xoffset => self.xoffset = value::number(text)?,
            Yoffset => self.yoffset = value::number(text)?,
            Ref => self.reference = value::placement(text)?,
            Font => self.font = text.into(),
            Color => self.color = value::color(text)?,
            Size => self.size = value::not_negative(text)?,
            Fontsize if text.is_empty() => self.fontsize = None,
            Fontsize => self.fontsize = Some(value::not_negative(text)?).filter(|size| *size > 0.0),
            Width => self.width = value::not_negative(text)?,
            Hcolor => self.hcolor = value::color(text)?,
            Hwidth => self.hwidth = value::not_negative(text)?,
            Background => self.background = value::color(text)?,
            Border => self.border = value::color(text)?,
            Opaque => self.opaque = value::yes_or_no(text)?,
            Rotate => self.rotate = value::number(text)?,
            Skip => self.skip = value::yes_or_no(text)?,
        }
        Ok(())
    }
}
