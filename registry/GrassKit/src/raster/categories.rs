//! The labels of a map's values. The same file holds the map's title, on its second line.

/// The labels that r.category shows.
#[derive(Clone, Debug, Default)]
pub struct Categories(Vec<(f64, f64, String)>);

impl Categories {
    /// The label of a value. Of the intervals that hold it, the last applies.
    pub fn label(&self, value: f64) -> Option<&str> {
        self.iter().rfind(|(low, high, _)| (*low..=*high).contains(&value)).map(|(.., label)| label)
    }

    /// Each label after the least and the greatest value that it stands for, in the file's order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (f64, f64, &str)> {
        self.0.iter().map(|(low, high, label)| (*low, *high, label.as_str()))
    }

    /// Only a float map has intervals, so an integer's label may begin with `12:`.
    pub(super) fn parse(text: &str, has_intervals: bool) -> Self {
        let entry = |line: &str| {
            let (low, rest) = line.split_once(':')?;
            let low: f64 = low.trim().parse().ok()?;
            let interval = (rest.split_once(':').filter(|_| has_intervals))
                .and_then(|(high, label)| Some((high.trim().parse().ok()?, label)));
            let (high, label) = interval.unwrap_or((low, rest));
            Some((low.min(high), low.max(high), label.trim().to_owned()))
        };
        Self(text.lines().skip(4).filter_map(entry).collect())
    }
}
