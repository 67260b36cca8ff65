//! Colours, as instructions, label files and attribute tables all write them.

use grass_kit::page::Color;

pub const BLACK: Color = [0; 3];
pub const WHITE: Color = [255; 3];

/// GRASS's names. Where two share a colour, the first is written.
const NAMED: [(&str, Color); 16] = [
    ("aqua", [100, 128, 255]),
    ("black", [0, 0, 0]),
    ("blue", [0, 0, 255]),
    ("brown", [180, 77, 25]),
    ("cyan", [0, 255, 255]),
    ("gray", [128, 128, 128]),
    ("green", [0, 255, 0]),
    ("grey", [128, 128, 128]),
    ("indigo", [0, 128, 255]),
    ("magenta", [255, 0, 255]),
    ("orange", [255, 128, 0]),
    ("purple", [128, 0, 255]),
    ("red", [255, 0, 0]),
    ("violet", [128, 0, 255]),
    ("white", [255, 255, 255]),
    ("yellow", [255, 255, 0]),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    NAMED.iter().map(|(name, _)| *name)
}

/// Reads a name, `#rrggbb`, or three numbers up to 255 between colons, commas or spaces.
pub fn parse(text: &str) -> Option<Color> {
    if let Some((_, color)) = NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)) {
        return Some(*color);
    }
    if let Some(hex) = text.strip_prefix('#') {
        let is_whole = hex.len() == 6 && hex.bytes().all(|byte| byte.is_ascii_hexdigit());
        let [_, color @ ..] = u32::from_str_radix(hex, 16).ok().filter(|_| is_whole)?.to_be_bytes();
        return Some(color);
    }
    let parts = text.split([':', ',', ' ', '\t']).filter(|part| !part.is_empty());
    parts.map(|part| part.parse().ok()).collect::<Option<Vec<u8>>>()?.try_into().ok()
}

/// Its name if it has one, and otherwise `R:G:B`.
pub fn to_text(color @ [red, green, blue]: Color) -> String {
    let named = NAMED.iter().find(|(_, known)| *known == color);
    named.map_or_else(|| format!("{red}:{green}:{blue}"), |(name, _)| (*name).into())
}

/// The grey that is as bright.
pub fn grey([red, green, blue]: Color) -> Color {
    [((30 * u32::from(red) + 59 * u32::from(green) + 11 * u32::from(blue)) / 100) as u8; 3]
}
