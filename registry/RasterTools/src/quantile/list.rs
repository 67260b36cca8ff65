//! A list of map names as people save one: typed, printed by g.list, or exported from a spreadsheet.

/// The names in `text`, each with the number of its line.
///
/// Quotes, empty rows, empty cells and `#` comments are dropped. Several names may share a line.
pub fn names(text: &str) -> Vec<(usize, &str)> {
    let lines = (1..).zip(text.lines().map(str::trim));
    lines
        .filter(|(_, line)| {
            !line.starts_with('#') && !line.to_ascii_lowercase().starts_with("sep=")
        })
        .flat_map(|(number, line)| line.split([',', ';', '\t']).map(move |cell| (number, cell)))
        .map(|(number, cell)| (number, cell.trim().trim_matches(['"', '\'']).trim()))
        .filter(|(_, name)| !name.is_empty())
        .collect()
}
