//! The confusion matrix at each threshold, and the figures that sum them up.

use super::histogram::{Class, Histogram};

/// The cells that count as negatives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Negatives {
    Absences,
    /// Absences and presences alike, for models that were fitted to background points.
    Background,
}

/// The outcome of predicting presence wherever the score is at least `threshold`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cut {
    pub threshold: f64,
    /// The upper edge of the bin that begins at the threshold.
    pub upper: f64,
    pub true_positives: u64,
    pub false_positives: u64,
    pub true_negatives: u64,
    pub false_negatives: u64,
}

impl Cut {
    pub fn true_positive_rate(&self) -> f64 {
        share(self.true_positives, self.false_negatives)
    }

    pub fn false_positive_rate(&self) -> f64 {
        share(self.false_positives, self.true_negatives)
    }

    pub fn true_negative_rate(&self) -> f64 {
        share(self.true_negatives, self.false_positives)
    }

    /// The true skill statistic, TPR - FPR. One division keeps equal values equal.
    pub fn tss(&self) -> f64 {
        let [hits, alarms, rejections, misses] = self.counts();
        (hits * rejections - misses * alarms) / ((hits + misses) * (alarms + rejections))
    }

    /// Cohen's kappa.
    pub fn kappa(&self) -> f64 {
        let [hits, alarms, rejections, misses] = self.counts();
        2.0 * (hits * rejections - misses * alarms)
            / ((hits + alarms) * (alarms + rejections) + (hits + misses) * (misses + rejections))
    }

    /// How far the ROC curve is from its ideal corner, (0, 1).
    pub fn distance(&self) -> f64 {
        self.false_positive_rate().hypot(share(self.false_negatives, self.true_positives))
    }

    fn counts(&self) -> [f64; 4] {
        [self.true_positives, self.false_positives, self.true_negatives, self.false_negatives]
            .map(|count| count as f64)
    }
}

fn share(part: u64, rest: u64) -> f64 {
    part as f64 / (part + rest) as f64
}

/// How well one prediction tells presences from negatives.
#[derive(Clone, Debug)]
pub struct Evaluation {
    pub prediction: String,
    pub negatives: Negatives,
    /// It holds at least one presence and one absence.
    pub histogram: Histogram,
}

impl Evaluation {
    /// One cut for each bin, from the highest threshold to the lowest.
    pub fn cuts(&self) -> impl Iterator<Item = Cut> {
        let negatives = |absences, presences| match self.negatives {
            Negatives::Absences => absences,
            Negatives::Background => absences + presences,
        };
        let [absences, presences] =
            [Class::Absence, Class::Presence].map(|class| self.histogram.total(class));
        let mut cut = Cut {
            true_negatives: negatives(absences, presences),
            false_negatives: presences,
            ..Cut::default()
        };
        self.histogram.bins().iter().rev().map(move |bin| {
            let hits = bin.count(Class::Presence);
            let alarms = negatives(bin.count(Class::Absence), hits);
            cut = Cut {
                threshold: bin.lower,
                upper: bin.upper,
                true_positives: cut.true_positives + hits,
                false_positives: cut.false_positives + alarms,
                true_negatives: cut.true_negatives - alarms,
                false_negatives: cut.false_negatives - hits,
            };
            cut
        })
    }

    /// The ROC curve from (0, 0) to (1, 1), as false and true positive rates.
    pub fn curve(&self) -> impl Iterator<Item = (f64, f64)> {
        let rates = self.cuts().map(|cut| (cut.false_positive_rate(), cut.true_positive_rate()));
        std::iter::once((0.0, 0.0)).chain(rates)
    }

    /// The area under the curve, by trapezoids.
    pub fn auc(&self) -> f64 {
        // Whole numbers make a perfect prediction's area exactly 1.
        let (mut doubled, mut last) = (0, Cut::default());
        for cut in self.cuts() {
            doubled += u128::from(cut.false_positives - last.false_positives)
                * u128::from(cut.true_positives + last.true_positives);
            last = cut;
        }
        doubled as f64 / (2.0 * last.true_positives as f64 * last.false_positives as f64)
    }

    /// The cut of the greatest merit; among equals, that of the highest threshold.
    pub fn best(&self, merit: impl Fn(&Cut) -> f64) -> Cut {
        let better = |best, cut| if merit(&cut) > merit(&best) { cut } else { best };
        self.cuts().reduce(better).unwrap_or_default()
    }
}
