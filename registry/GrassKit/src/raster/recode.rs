//! The tables between a stored value and the one read: a reclass map's, and the rules by which a
//! float map reads as integers.

use super::Value;

/// A reclass map: another map seen through a table.
#[derive(Debug)]
pub(super) struct Reclass {
    pub name: String,
    pub mapset: String,
    first: i64,
    table: Vec<i32>,
}

impl Reclass {
    /// Reads a header that begins with `reclass`.
    pub fn parse(header: &str) -> Option<Self> {
        let mut lines = header.lines().skip(1).map(str::trim).peekable();
        let named = [lines.next()?, lines.next()?];
        let field = |key| named.iter().find_map(|line| line.strip_prefix(key)).map(str::trim);
        let first = lines.next_if(|line| line.starts_with('#')).map_or("0", |line| &line[1..]);
        let value = |line: &str| if line == "null" { Some(i32::NULL) } else { line.parse().ok() };
        Some(Self {
            name: field("name:")?.to_owned(),
            mapset: field("mapset:")?.to_owned(),
            first: first.parse::<i32>().ok()?.into(),
            table: lines.map(value).collect::<Option<_>>()?,
        })
    }

    #[inline]
    pub fn apply(&self, cell: i32) -> i32 {
        let index = usize::try_from(i64::from(cell) - self.first).ok().filter(|_| !cell.is_null());
        index.and_then(|index| self.table.get(index)).copied().unwrap_or(i32::NULL)
    }
}

/// What r.quant set for a float map.
#[derive(Debug)]
pub(super) enum Quant {
    Round,
    Truncate,
    /// Intervals and the integers at their ends. The first that holds a value applies.
    Rules(Vec<([f64; 2], [f64; 2])>),
}

impl Quant {
    pub fn parse(text: &str) -> Self {
        if text.starts_with("truncate") {
            return Self::Truncate;
        }
        let mut rules: Vec<_> = text.lines().filter_map(rule).collect();
        // The open-ended rules are written first, and apply last.
        rules.sort_by_key(|([low, high], _)| low.is_infinite() || high.is_infinite());
        if rules.is_empty() { Self::Round } else { Self::Rules(rules) }
    }

    #[inline]
    pub fn apply(&self, value: f64) -> i32 {
        match self {
            _ if value.is_nan() => i32::NULL,
            Self::Round => (value + 0.5_f64.copysign(value)) as i32,
            Self::Truncate => value as i32,
            Self::Rules(rules) => {
                let rule = rules.iter().find(|([low, high], _)| (*low..=*high).contains(&value));
                rule.map_or(i32::NULL, |&([low, high], [first, last])| {
                    if first == last || low == high {
                        return first as i32;
                    }
                    ((value - low) / (high - low) * (last - first) + first) as i32
                })
            }
        }
    }
}

fn rule(line: &str) -> Option<([f64; 2], [f64; 2])> {
    let mut parts = line.trim().split(':');
    let mut end = |open: f64| match parts.next()? {
        "*" => Some(open),
        text => text.parse().ok(),
    };
    let (low, high) = (end(f64::NEG_INFINITY)?, end(f64::INFINITY)?);
    let first: f64 = parts.next()?.parse().ok()?;
    let last = parts.next().and_then(|text| text.parse().ok()).unwrap_or(first);
    Some(if low <= high { ([low, high], [first, last]) } else { ([high, low], [last, first]) })
}
