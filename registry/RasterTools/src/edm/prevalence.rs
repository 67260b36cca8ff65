//! Thinning presences or absences at random, until presences make up a given share of the cells.

use std::io;

use grass_kit::Result;

use super::plane::Plane;

#[derive(Clone, Copy, Debug)]
pub struct Prevalence {
    share: f64,
    seed: u64,
}

impl Prevalence {
    pub fn new(share: f64, seed: u64) -> Result<Self> {
        if !(share > 0.0 && share < 1.0) {
            Err("<preval> must be above 0 and below 1, to leave both presences and absences")?;
        }
        Ok(Self { share, seed })
    }

    /// Keeps all of the class that is too rare, and a sample of the other.
    pub fn impose(self, presences: &Plane, absences: &Plane) -> io::Result<()> {
        let (present, absent) = (presences.count()?, absences.count()?);
        let odds = self.share / (1.0 - self.share);
        // The factor keeps a whole number from being rounded up for its last bits.
        let round_up = |count: f64| (count * (1.0 - 1e-12)).ceil() as u64;
        if (present as f64) < absent as f64 * odds {
            self.sample(absences, absent, round_up(present as f64 / odds))
        } else {
            self.sample(presences, present, round_up(absent as f64 * odds))
        }
    }

    /// Selection sampling: exactly `wanted` of the `left` cells stay, each choice equally likely.
    fn sample(self, cells: &Plane, mut left: u64, mut wanted: u64) -> io::Result<()> {
        let mut random = SplitMix(self.seed);
        for row in 0..cells.rows {
            let mut bits = cells.read(row)?;
            bits.retain(|| {
                let keep = random.below(left) < wanted;
                wanted -= u64::from(keep);
                left -= 1;
                keep
            });
            cells.write(row, &bits)?;
        }
        Ok(())
    }
}

/// The SplitMix64 generator. It is spelled out so that no library upgrade changes a seed's sample.
struct SplitMix(u64);

impl SplitMix {
    fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((u128::from(mixed ^ mixed >> 31) * u128::from(limit)) >> 64) as u64
    }
}
