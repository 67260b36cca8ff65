//! Colour tables. Of the rules that hold a value, the last in the file applies.

/// The colour table of a map. Colours are red, green and blue.
#[derive(Clone, Debug)]
pub struct Colors {
    range: (f64, f64),
    inverted: bool,
    shift: f64,
    null: [u8; 3],
    other: [u8; 3],
    rules: Vec<Rule>,
    /// Rules that repeat along the values.
    cyclic: Vec<Rule>,
}

#[derive(Clone, Copy, Debug)]
struct Rule {
    low: (f64, [u8; 3]),
    high: (f64, [u8; 3]),
}

const WHITE: [u8; 3] = [255; 3];

impl Colors {
    /// The colour of a value, or of NULL. Where the table gives none it is white.
    pub fn color(&self, value: f64) -> [u8; 3] {
        if value.is_nan() {
            return self.null;
        }
        let (least, most) = self.range;
        let mut value = value;
        if self.shift != 0.0 && (least..=most).contains(&value) {
            value = least + (value + self.shift - least).rem_euclid(most - least + 1.0);
        }
        if self.inverted {
            value = least + most - value;
        }
        let repeated = || {
            let low = self.cyclic.iter().map(|rule| rule.low.0).reduce(f64::min)?;
            let high = self.cyclic.iter().map(|rule| rule.high.0).reduce(f64::max)?;
            blend(&self.cyclic, low + (value - low).rem_euclid(high - low + 1.0))
        };
        blend(&self.rules, value).or_else(repeated).unwrap_or(self.other)
    }

    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let mut lines = text.lines().map(str::trim);
        let range = lines.next().and_then(|line| {
            let mut numbers = line.strip_prefix('%')?.split_whitespace().map(str::parse);
            Some((numbers.next()?.ok()?, numbers.next()?.ok()?))
        });
        let range = range.ok_or("it does not begin with a range; r.colors writes it anew")?;
        let (inverted, shift, rules, cyclic) = Default::default();
        let mut table = Self { range, inverted, shift, null: WHITE, other: WHITE, rules, cyclic };
        let mut is_cyclic = false;
        for line in lines.filter(|line| !line.is_empty()) {
            table.take(line, &mut is_cyclic).ok_or_else(|| format!("<{line:.40}> is no rule"))?;
        }
        Ok(table)
    }

    fn take(&mut self, line: &str, is_cyclic: &mut bool) -> Option<()> {
        match line.split_once(':') {
            None if line == "invert" => self.inverted = true,
            None if line == "%%" => *is_cyclic = !*is_cyclic,
            Some(("shift", by)) => self.shift = by.parse().ok()?,
            Some(("nv", color)) => self.null = rgb(color)?,
            Some(("*", color)) => self.other = rgb(color)?,
            _ => {
                let (first, last) = line.split_once(' ').unwrap_or((line, line));
                let (first, last) = (stop(first)?, stop(last.trim())?);
                let (low, high) = if first.0 <= last.0 { (first, last) } else { (last, first) };
                if *is_cyclic { &mut self.cyclic } else { &mut self.rules }
                    .push(Rule { low, high });
            }
        }
        Some(())
    }
}

fn stop(text: &str) -> Option<(f64, [u8; 3])> {
    let (value, color) = text.split_once(':')?;
    Some((value.parse().ok()?, rgb(color)?))
}

/// `r:g:b`, or one number for a grey.
fn rgb(text: &str) -> Option<[u8; 3]> {
    let parts: Vec<u8> = text.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    if let [grey] = parts[..] { Some([grey; 3]) } else { parts.try_into().ok() }
}

fn blend(rules: &[Rule], value: f64) -> Option<[u8; 3]> {
    let Rule { low, high } =
        rules.iter().rfind(|rule| (rule.low.0..=rule.high.0).contains(&value))?;
    if low.0 == high.0 {
        return Some(low.1);
    }
    Some([0, 1, 2].map(|band| {
        let (from, to) = (f64::from(low.1[band]), f64::from(high.1[band]));
        (((value - low.0) * (to - from) / (high.0 - low.0)).trunc() + from) as u8
    }))
}

/// The file for a table that blends from stop to stop.
pub(super) fn table(stops: &[(f64, [u8; 3])]) -> Option<String> {
    let values = || stops.iter().map(|(value, _)| *value);
    let (least, most) = (values().reduce(f64::min)?, values().reduce(f64::max)?);
    let stop = |(value, [r, g, b]): &(f64, [u8; 3])| format!("{value}:{r}:{g}:{b}");
    let rules = stops.windows(2.min(stops.len()));
    let rules = rules.map(|rule| rule.iter().map(stop).collect::<Vec<_>>().join(" ") + "\n");
    Some(format!("% {least} {most}\n{}", rules.collect::<String>()))
}
