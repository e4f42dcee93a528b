//! One figure over the seeds of one point.

/// Student's t for a two-sided 95% interval, from 1 degree of freedom up.
const STUDENT: [f64; 10] = [12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228];
const NORMAL: f64 = 1.959_964;

/// Sorted, and never empty.
#[derive(Debug)]
pub(super) struct Sample(Vec<f64>);

impl Sample {
    pub fn new(values: impl Iterator<Item = f64>) -> Option<Self> {
        let mut values: Vec<f64> = values.collect();
        values.sort_unstable_by(f64::total_cmp);
        (!values.is_empty()).then_some(Self(values))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Measured from the least, so that equal values have exactly that mean.
    pub fn mean(&self) -> f64 {
        self.0[0] + self.0.iter().map(|value| value - self.0[0]).sum::<f64>() / self.count() as f64
    }

    /// The sample standard deviation. One value has none.
    pub fn deviation(&self) -> Option<f64> {
        let mean = self.mean();
        let squares: f64 = self.0.iter().map(|value| (value - mean) * (value - mean)).sum();
        (self.count() > 1).then(|| (squares / (self.count() - 1) as f64).sqrt())
    }

    /// Half the width of the mean's 95% confidence interval.
    pub fn margin(&self) -> Option<f64> {
        Some(self.deviation()? * student(self.count() - 1) / (self.count() as f64).sqrt())
    }

    /// Interpolated between the two nearest values.
    pub fn quantile(&self, part: f64) -> f64 {
        let place = part * (self.count() - 1) as f64;
        let (below, above) = (self.0[place as usize], self.0[place.ceil() as usize]);
        below + (above - below) * place.fract()
    }
}

/// Beyond the table, the Cornish-Fisher expansion is within 0.003.
fn student(freedom: usize) -> f64 {
    STUDENT.get(freedom - 1).copied().unwrap_or_else(|| {
        let (z, n) = (NORMAL, freedom as f64);
        let square = z * z;
        z + z * (square + 1.0) / (4.0 * n)
            + z * ((5.0 * square + 16.0) * square + 3.0) / (96.0 * n * n)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_sample_has_the_textbook_figures() {
        let sample = Sample::new([4.0, 1.0, 3.0, 2.0].into_iter()).unwrap();
        assert_eq!([sample.mean(), sample.quantile(0.5), sample.quantile(0.25)], [2.5, 2.5, 1.75]);
        assert!((sample.margin().unwrap() - 2.054).abs() < 0.001);
        assert_eq!(Sample::new([7.0].into_iter()).unwrap().margin(), None);
    }

    #[test]
    fn the_expansion_continues_the_table() {
        for (freedom, tabled) in [(11, 2.201), (19, 2.093), (99, 1.984)] {
            assert!((student(freedom) - tabled).abs() < 0.003, "{freedom}");
        }
    }
}
