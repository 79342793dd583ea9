//! Sharing a grid's rows among threads, so that they finish together.
//!
//! Rows differ in cost, as those of a layer do, and a busy machine's cores differ in speed. So each pass is timed, and
//! the next one is cut to suit. No cut changes a digit.

use std::time::Duration;

/// After a pass, a size is multiplied by this power of the ratio that would have evened that pass out.
const RESPONSE: f64 = 0.25;
/// A subdomain is at most this many times as high, or as low, as one of an even cut.
const MOST_UNEVEN: f64 = 1.5;
/// The halos at the grid's ends are at least this share of whole ones, so that their time can still be told.
const LEAST_ENDS: f64 = 0.1;

/// The sizes of the subdomains, and of the halos at the ends of the grid.
#[derive(Clone, Debug)]
pub struct Balance {
    /// In proportion to the height of each subdomain, with 1 for an even cut.
    heights: Vec<f64>,
    /// The height of the halos at the ends, over that of whole ones.
    pub ends: f64,
}

/// The factor for a size whose work took its `own` time, when the `others` took theirs.
fn correction(own: Duration, others: &[Duration]) -> f64 {
    let mean = others.iter().map(Duration::as_secs_f64).sum::<f64>() / others.len() as f64;
    let ratio = mean / own.as_secs_f64();
    // A thread that the system has set aside says nothing of its work.
    if ratio.is_nan() { 1.0 } else { ratio.clamp(0.5, 2.0).powf(RESPONSE) }
}

impl Balance {
    /// An even cut for so many `threads`.
    pub fn even(threads: usize) -> Self {
        Self { heights: vec![1.0; threads], ends: 1.0 }
    }

    /// The rows at which so many `subdomains` start and end. Each gets at least the `least` rows, for which there must be room.
    pub fn edges(&self, rows: usize, subdomains: usize, least: usize) -> Vec<usize> {
        let below = |subdomain: usize| self.heights[..subdomain].iter().sum::<f64>();
        let mut edges = vec![0];
        for subdomain in 1..subdomains {
            let wanted = (rows as f64 * below(subdomain) / below(subdomains)).round() as usize;
            edges.push(wanted.max(edges[subdomain - 1] + least).min(rows - (subdomains - subdomain) * least));
        }
        edges.push(rows);
        edges
    }

    /// Takes in the times of a pass: of its `subdomains`, and of its `halos`, of which the first stands for those at the ends.
    pub fn learn(&mut self, subdomains: &[Duration], halos: &[Duration]) {
        for (height, &time) in self.heights.iter_mut().zip(subdomains) {
            *height = (*height * correction(time, subdomains)).clamp(MOST_UNEVEN.recip(), MOST_UNEVEN);
        }
        let mean = self.heights[..subdomains.len()].iter().sum::<f64>() / subdomains.len() as f64;
        self.heights[..subdomains.len()].iter_mut().for_each(|height| *height /= mean);
        if let [ends, others @ ..] = halos {
            self.ends = (self.ends * correction(*ends, others)).clamp(LEAST_ENDS, 1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_cut_at_which_threads_finish_together() {
        let mut balance = Balance::even(3);
        let time = Duration::from_secs_f64;
        for _ in 0..60 {
            // The first hundred rows cost double, and whole halos at the ends four times as much as another.
            let cost = |row: usize| (row + row.min(100)) as f64;
            let subdomains: Vec<_> =
                balance.edges(800, 3, 10).windows(2).map(|rows| time(cost(rows[1]) - cost(rows[0]))).collect();
            balance.learn(&subdomains, &[time(4.0 * balance.ends.powi(2)), time(1.0), time(1.0)]);
        }
        assert_eq!(balance.edges(800, 3, 10), [0, 200, 500, 800]);
        assert!((balance.ends - 0.5).abs() < 1e-3);
        assert_eq!(balance.edges(800, 3, 260), [0, 260, 520, 800]);
    }

    #[test]
    fn a_clock_too_coarse_to_time_a_pass_changes_nothing() {
        let mut balance = Balance::even(2);
        balance.learn(&[Duration::ZERO; 2], &[Duration::ZERO; 2]);
        assert_eq!((balance.edges(100, 2, 1), balance.ends), (vec![0, 50, 100], 1.0));
    }
}
