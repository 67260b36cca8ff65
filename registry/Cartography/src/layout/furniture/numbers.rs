//! Round values, and how they are written.

/// More lines than this would blacken any paper.
const MOST_MULTIPLES: f64 = 2000.0;

/// The least of 1, 2, 2.5 and 5 times a power of ten that is no less than `least`.
pub fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    let steps = [1.0, 2.0, 2.5, 5.0].map(|factor| factor * power);
    steps.into_iter().find(|step| *step >= least * (1.0 - 1e-9)).unwrap_or(10.0 * power)
}

/// The multiples of `step` from `low` to `high`, unless they are too many to draw.
pub fn multiples(step: f64, low: f64, high: f64) -> Option<Vec<f64>> {
    let (first, last) = ((low / step - 1e-9).ceil(), (high / step + 1e-9).floor());
    let count = last - first + 1.0;
    (step > 0.0 && count <= MOST_MULTIPLES)
        .then(|| (0..count as usize).map(|index| (first + index as f64) * step).collect())
}

/// With at most `places` decimals, and no zeros at the end of them.
pub fn decimal(value: f64, places: usize) -> String {
    let text = format!("{value:.places$}");
    let text = if places > 0 { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0" } else { text }.into()
}

/// A multiple of a round step, with the decimals that the step has.
pub fn tick(value: f64, step: f64) -> String {
    let enough = (1.0 - step.log10().floor()).clamp(0.0, 40.0) as usize;
    let places = decimal(step, enough).split_once('.').map_or(0, |(_, digits)| digits.len());
    format!("{:.places$}", value + 0.0)
}

pub fn latitude(degrees: f64) -> String {
    angle(degrees, ["N", "S"])
}

pub fn longitude(degrees: f64) -> String {
    angle((degrees + 180.0).rem_euclid(360.0) - 180.0, ["E", "W"])
}

fn angle(degrees: f64, sides: [&str; 2]) -> String {
    let hundredths = (degrees.abs() * 360_000.0).round() as u64;
    let (whole, minutes, rest) = (hundredths / 360_000, hundredths / 6000 % 60, hundredths % 6000);
    let side = sides[usize::from(degrees < 0.0)];
    match (whole, minutes, rest) {
        (0 | 180, 0, 0) => format!("{whole}°"),
        (_, 0, 0) => format!("{whole}°{side}"),
        (_, _, 0) => format!("{whole}°{minutes:02}'{side}"),
        _ => {
            let zero = if rest < 1000 { "0" } else { "" };
            format!("{whole}°{minutes:02}'{zero}{}\"{side}", decimal(rest as f64 / 100.0, 2))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_share_their_decimals() {
        let step = round_step(0.21);
        let values = multiples(step, -0.3, 0.5).unwrap();
        let texts: Vec<_> = values.iter().map(|value| tick(*value, step)).collect();
        assert_eq!(texts, ["-0.25", "0.00", "0.25", "0.50"]);
        assert_eq!(tick(200.0, round_step(51.0)), "200");
    }

    #[test]
    fn senseless_steps_give_no_multiples() {
        for step in [0.0, -1.0, 1e-300, f64::NAN] {
            assert_eq!(multiples(step, 1.0, 2.0), None);
        }
    }

    #[test]
    fn angles_carry_and_wrap() {
        assert_eq!(latitude(35.999_999_999_9), "36°N");
        assert_eq!(latitude(-0.5), "0°30'S");
        assert_eq!(longitude(190.0 - 5.0 / 3600.0), "170°00'05\"W");
        assert_eq!(longitude(180.0), "180°");
    }
}
