//! The words of the language.

use crate::description::spelling;

/// Each instruction with its sub-instructions. One that has any is closed by `end`.
const INSTRUCTIONS: &[(&str, &str)] = &[
    ("border", "color width"),
    (
        "colortable",
        "where raster range width height cols font fontsize color nodata tickbar discrete",
    ),
    ("comments", "where font fontsize color"),
    ("copies", ""),
    ("end", ""),
    ("eps", "epsfile scale rotate masked"),
    ("geogrid", "color numbers font fontsize width"),
    ("greyrast", ""),
    ("grid", "color numbers cross font fontsize width"),
    ("group", ""),
    ("header", "file font fontsize color"),
    ("labels", "font"),
    ("line", "color width masked opaque"),
    ("mapinfo", "where font fontsize color background border"),
    ("maploc", ""),
    ("maskcolor", ""),
    ("outline", "color width"),
    ("paper", "width height left right top bottom"),
    ("point", "color fcolor symbol icon size width rotate masked"),
    ("psfile", ""),
    ("raster", ""),
    ("read", ""),
    ("rectangle", "color fcolor width masked"),
    ("region", "color width"),
    ("rgb", ""),
    ("scale", ""),
    ("scalebar", "where length units height segment numbers font fontsize width background"),
    ("setcolor", ""),
    ("sites", "color icon eps size size_att rotate desc font masked label lpos"),
    (
        "text",
        "font fontsize size color width hcolor hwidth background border ref rotate xoffset yoffset opaque",
    ),
    ("vareas", "layer cats where masked color fcolor rgbcolumn width label lpos pat pwidth scale"),
    (
        "vector",
        "color acolor width cwidth hcolor hwidth offset coffset ref masked style line_cat label lpos pat pwidth scale",
    ),
    ("verbose", ""),
    ("vlegend", "where font fontsize width cols span border"),
    (
        "vlines",
        "type layer cats where masked color rgbcolumn width cwidth hcolor hwidth offset coffset ref style linecap label lpos",
    ),
    (
        "vpoints",
        "type layer cats where masked color fcolor rgbcolumn width eps symbol size sizecolumn scale rotate rotatecolumn label lpos",
    ),
];

/// The usual spelling of a word that GRASS takes in several, in lower case.
pub fn usual(word: &str) -> String {
    let word = word.to_lowercase();
    match word.as_str() {
        "cell" | "rast" => "raster".into(),
        "grayrast" => "greyrast".into(),
        "window" => "region".into(),
        "pattern" => "pat".into(),
        "sizecol" => "sizecolumn".into(),
        _ => word,
    }
}

pub fn instructions() -> impl Iterator<Item = &'static str> {
    INSTRUCTIONS.iter().map(|(name, _)| *name)
}

pub fn is_instruction(word: &str) -> bool {
    instructions().any(|name| name == word)
}

pub fn under(instruction: &str) -> Vec<&'static str> {
    let entry = INSTRUCTIONS.iter().find(|(name, _)| *name == instruction);
    entry.map_or_else(Vec::new, |(_, words)| words.split_whitespace().collect())
}

pub fn is_sub_instruction(word: &str) -> bool {
    INSTRUCTIONS.iter().any(|(_, words)| words.split_whitespace().any(|known| known == word))
}

/// The complaint about a `word` that should have been `kind`, one of `words`.
pub fn unknown<'a>(word: &str, kind: &str, words: impl IntoIterator<Item = &'a str>) -> String {
    format!("`{word}` is not {kind}{}", spelling::advice(word, words))
}
