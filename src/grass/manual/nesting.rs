//! How deep a manual's HTML nests. HTML parsers take time by the square of that.

use std::collections::HashMap;

/// Far above what a sloppy manual reaches by leaving tags open.
pub const MAX_NESTING: usize = 1000;

/// Elements that hold nothing, or that end by themselves where the next one starts.
const FLAT: &str = "area base br col embed hr img input link meta param source track wbr \
                    a dd dt li option p td th tr";

pub fn is_too_deep(html: &str) -> bool {
    let (mut open, mut depth) = (HashMap::<String, usize>::new(), 0);
    for tag in html.split('<').skip(1) {
        let (is_end, tag) = tag.strip_prefix('/').map_or((false, tag), |rest| (true, rest));
        let name = tag.split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or("");
        let is_tag = name.starts_with(|c: char| c.is_ascii_alphabetic());
        if !is_tag || FLAT.split(' ').any(|flat| flat.eq_ignore_ascii_case(name)) {
            continue;
        }
        let count = open.entry(name.to_ascii_lowercase()).or_default();
        if !is_end {
            (*count, depth) = (*count + 1, depth + 1);
        } else if *count > 0 {
            (*count, depth) = (*count - 1, depth - 1);
        }
        if depth > MAX_NESTING {
            return true;
        }
    }
    false
}
