//! Taking a grid through some stages, on one thread or on several.
//!
//! Each thread first takes a subdomain of rows. It cannot see beyond that, so each stage leaves out one more reach at each
//! seam. The threads then fill in the halos that are left there; halos at the grid's ends even out that work. No work
//! is repeated, and each node sees the same operations as on one thread, so threads change no digit.

use std::io;
use std::ops::Range;
use std::time::{Duration, Instant};

use smallvec::SmallVec;

use super::balance::Balance;
use super::tiling::{Cycle, Region, Tiling};
use super::worker::Worker;
use crate::checkpoint::Archive;
use crate::parallel;
use crate::simd::{Aligned, zeros};
use crate::space::{Layout, Locality, Portion, Runs, Segment};

/// What the stages work on, or a portion of each: fields, then auxiliary variables, then frames. Any may be empty.
pub type Arrays<'a> = SmallVec<[&'a mut [f64]; 40]>;

/// The portions of the arrays that a thread holds, by their kind.
pub struct Held<'a, 'b> {
    /// The force's own fields.
    pub state: &'a mut [&'b mut [f64]],
    pub fields: &'a mut [&'b mut [f64]],
    pub auxiliary: &'a mut [&'b mut [f64]],
    /// The displacement and the velocity of each frame in progress.
    pub frames: &'a mut [[&'b mut [f64]; 2]],
}

/// Does the stage with some number on a segment.
pub type Stage<'a> = &'a (dyn Fn(&mut Worker, usize, Segment, Held) + Sync);

/// Some stages, and what they work on.
pub struct Pass<'a> {
    pub stages: Range<usize>,
    pub cycle: Cycle<'a>,
    /// How many of the arrays are fields, and how many after those are auxiliary variables.
    pub fields: usize,
    pub auxiliary: usize,
    /// The nodes that a frame holds.
    pub recorded: &'a Runs,
    /// The bytes that it should try to work within.
    pub cache: usize,
}

/// The workers of a run, one for each thread.
pub struct ThreadPool {
    workers: Vec<Worker>,
    layout: Layout,
    /// `None` if the grid is best taken at once.
    locality: Option<Locality>,
    /// Where each row's auxiliary variables start, and after the last row their number.
    auxiliary_starts: Vec<usize>,
    /// The force's own fields.
    state: Vec<Aligned>,
    /// Copies of the two ends of a ring, side by side.
    wraparound: Vec<Aligned>,
    balance: Balance,
}

/// A portion of the arrays from the node `origin` on, and the region of it to work on.
struct Piece<'a> {
    origin: usize,
    region: Region,
    arrays: Arrays<'a>,
}

impl ThreadPool {
    /// There must be at least one of the `workers`. Several of them, or a ring, need the `auxiliary_starts` of any
    /// auxiliary variables, and fields of one part.
    pub fn new(workers: Vec<Worker>, layout: Layout, locality: Option<Locality>, auxiliary_starts: Vec<usize>) -> Self {
        Self {
            balance: Balance::even(workers.len()),
            workers,
            layout,
            locality,
            auxiliary_starts,
            state: Vec::new(),
            wraparound: Vec::new(),
        }
    }

    /// The first worker, whose boundary speaks for all.
    pub fn leader(&mut self) -> &mut Worker {
        &mut self.workers[0]
    }

    /// The stages that prepare the force, each time that it is found.
    pub fn force_stages(&self) -> usize {
        self.workers[0].force.stages()
    }

    /// Sets the force's state to zero, for a pass from time 0.
    pub fn reset(&mut self) {
        self.state = vec![self.layout.field(&[]); self.workers[0].force.state_fields()];
    }

    /// Saves or loads the state of the force and of the boundary.
    pub fn transfer(&mut self, archive: &mut Archive) -> io::Result<()> {
        self.state.iter_mut().try_for_each(|field| archive.values(field))?;
        self.leader().boundary.transfer(archive)
    }

    #[cfg(test)]
    pub fn locality(&self) -> Option<Locality> {
        self.locality
    }

    /// Does each `stage` of a `pass` on every node of the `arrays`.
    pub fn sweep(&mut self, pass: &Pass, arrays: Arrays, stage: Stage) {
        let mut state = std::mem::take(&mut self.state);
        let state_fields = state.len();
        let arrays = state.iter_mut().map(|field| &mut field[..]).chain(arrays.into_iter().map(|array| &mut *array));
        self.sweep_flat(pass, state_fields, arrays.collect(), &|worker, number, segment, arrays| {
            let (state, arrays) = arrays.split_at_mut(state_fields);
            let (fields, arrays) = arrays.split_at_mut(pass.fields);
            let (auxiliary, frames) = arrays.split_at_mut(pass.auxiliary);
            stage(worker, number, segment, Held { state, fields, auxiliary, frames: frames.as_chunks_mut().0 });
        });
        self.state = state;
    }

    /// The same, on `arrays` that begin with so many `state_fields`.
    fn sweep_flat(
        &mut self,
        pass: &Pass,
        state_fields: usize,
        mut arrays: Arrays,
        stage: &(impl Fn(&mut Worker, usize, Segment, &mut [&mut [f64]]) + Sync),
    ) {
        let Layout { len, row_len, .. } = self.layout;
        let is_ring = self.locality.is_some_and(|own| own.is_ring);
        let tiling = Tiling::new(self.layout, self.locality, pass.cycle, pass.cache / self.workers.len());
        let least_subdomain = 2 * (tiling.lag(0..pass.cycle.stages.len()) + tiling.reach);
        let subdomains = self.workers.len().min(len / least_subdomain);
        let work = |worker: &mut Worker, tiling: Tiling, stages: Range<usize>, piece: &mut Piece| {
            let held = Portion { origin: piece.origin, len };
            tiling.sweep(&piece.region, stages, |number, nodes| {
                // Around the place where a ring closes, nodes are counted on past the last.
                let parts = [nodes.start..nodes.end.min(len), nodes.start.max(len) - len..nodes.end.max(len) - len];
                for Range { start, end } in parts.into_iter().filter(|part| !part.is_empty()) {
                    stage(worker, number, Segment { start, end, held }, &mut piece.arrays);
                }
            });
        };
        if subdomains < 2 && !(is_ring && subdomains == 1 && tiling.cuts(len)) {
            let tiling = if is_ring { Tiling::new(self.layout, None, pass.cycle, 0) } else { tiling };
            let mut whole =
                Piece { origin: 0, region: Region { nodes: 0..len, slopes: [0; 2], delays: [0; 2] }, arrays };
            return work(&mut self.workers[0], tiling, pass.stages.clone(), &mut whole);
        }

        let fields = state_fields + pass.fields;
        let place = |array: usize, node: usize| match array {
            _ if array < fields => node,
            _ if array < fields + pass.auxiliary => *self.auxiliary_starts.get(node / row_len).unwrap_or(&0),
            _ => pass.recorded.place(node),
        };
        let edges = self.balance.edges(len / row_len, subdomains, least_subdomain / row_len);
        let edge = |subdomain: usize| edges[subdomain] * row_len;
        let period = pass.cycle.stages.len();
        let lowest = (0..subdomains).map(|subdomain| edge(subdomain + 1) - edge(subdomain)).fold(len, usize::min);
        let parts = pass.stages.len().div_ceil(tiling.stages_within(lowest / 2 - tiling.reach)).max(1);
        let most = pass.stages.len().div_ceil(parts).next_multiple_of(period).max(period);
        for stages in pass.stages.clone().step_by(most).map(|first| first..pass.stages.end.min(first + most)) {
            // The first worker takes the halos at both ends of the grid. Unless they meet, they can be made smaller.
            let lag = tiling.lag(stages.clone());
            let delay =
                if is_ring { 0 } else { ((1.0 - self.balance.ends) * (lag / row_len) as f64) as usize * row_len };
            let pieces = cut(
                &mut arrays,
                place,
                (0..subdomains).map(|subdomain| edge(subdomain)..edge(subdomain + 1)),
                |nodes| {
                    let delays = [nodes.start == 0, nodes.end == len].map(|is_end| if is_end { delay } else { 0 });
                    Region { nodes, slopes: [1; 2], delays }
                },
            );
            let of_subdomains = parallel::each(self.workers.iter_mut().zip(pieces), |(worker, mut piece)| {
                timed(|| work(worker, tiling, stages.clone(), &mut piece))
            });

            let half = lag + tiling.reach;
            let around = |seam: usize| edge(seam).saturating_sub(half)..len.min(edge(seam) + half);
            let mut pieces = cut(&mut arrays, place, (0..=subdomains).map(around), |nodes| match nodes.len() > half {
                true => halo(nodes.start + half, [-1; 2], 0),
                false if nodes.start == 0 => halo(0, [0, -1], delay),
                false => halo(len, [-1, 0], delay),
            });
            let mut last = pieces.pop().map(|last| (last, &mut self.wraparound));
            let jobs = self.workers.iter_mut().zip(pieces).map(|(worker, piece)| (worker, piece, last.take()));
            let of_halos = parallel::each(jobs, |(worker, mut piece, last)| {
                let mut work = |piece: &mut Piece| work(worker, tiling, stages.clone(), piece);
                timed(|| match last {
                    Some((last, wraparound)) if is_ring => {
                        joined([last, piece], wraparound, halo(len, [-1; 2], 0), work)
                    }
                    Some((mut last, _)) => [&mut piece, &mut last].into_iter().for_each(work),
                    None => work(&mut piece),
                })
            });
            self.balance.learn(&of_subdomains, &of_halos);
        }
    }
}

fn timed(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

fn halo(tip: usize, slopes: [isize; 2], delay: usize) -> Region {
    Region { nodes: tip..tip, slopes, delays: [delay; 2] }
}

/// The portions of the `arrays` for some rising ranges of nodes. `place` tells where a node lies in each array.
fn cut<'a>(
    arrays: &'a mut Arrays,
    place: impl Fn(usize, usize) -> usize,
    ranges: impl Iterator<Item = Range<usize>>,
    region: impl Fn(Range<usize>) -> Region,
) -> Vec<Piece<'a>> {
    let mut rests: Arrays = arrays.iter_mut().map(|array| &mut **array).collect();
    let mut passed = 0;
    let piece = |nodes: Range<usize>| {
        let take = |(array, rest): (usize, &mut &'a mut [f64])| {
            let [from, to] = [nodes.start, nodes.end].map(|node| place(array, node) - place(array, passed));
            rest.split_off_mut(..to).map(|taken| &mut taken[from..]).unwrap_or_default()
        };
        let arrays = rests.iter_mut().enumerate().map(take).collect();
        passed = nodes.end;
        Piece { origin: nodes.start, region: region(nodes), arrays }
    };
    ranges.map(piece).collect()
}

/// Does some `work` on a `region` of the last and the first piece of a ring, by way of `copies` that join them.
fn joined([last, first]: [Piece; 2], copies: &mut Vec<Aligned>, region: Region, mut work: impl FnMut(&mut Piece)) {
    copies.resize_with(copies.len().max(last.arrays.len()), || zeros(0));
    let mut wraparound = Piece { origin: last.origin, region, arrays: Arrays::new() };
    for ((copy, last), first) in copies.iter_mut().zip(&last.arrays).zip(&first.arrays) {
        if copy.len() < last.len() + first.len() {
            *copy = zeros(last.len() + first.len());
        }
        copy[..last.len()].copy_from_slice(last);
        copy[last.len()..][..first.len()].copy_from_slice(first);
        wraparound.arrays.push(&mut copy[..last.len() + first.len()]);
    }
    work(&mut wraparound);
    for ((copy, last), first) in wraparound.arrays.iter().zip(last.arrays).zip(first.arrays) {
        last.copy_from_slice(&copy[..last.len()]);
        first.copy_from_slice(&copy[last.len()..]);
    }
}

#[cfg(test)]
mod tests {
    use std::num::NonZeroUsize;

    use super::*;
    use crate::boundary::Passive;
    use crate::force::{Force, Request};
    use crate::space::Ghosts;
    use crate::time::tiling::Reach;

    struct Idle;

    impl Force for Idle {
        fn locality(&self) -> Option<Locality> {
            None
        }

        fn add(&mut self, _: &mut Request, _: Ghosts) {}

        fn is_linear(&self) -> bool {
            false
        }

        fn matrix(&self) -> Option<sprs::CsMat<f64>> {
            None
        }
    }

    #[test]
    fn every_node_takes_every_stage_once_with_its_neighbours_up_to_date() {
        let mut random = fastrand::Rng::with_seed(1);
        let cycle = Cycle { stages: &[Reach::Bonds, Reach::NextRow, Reach::Bonds], fields: 1 };
        for _ in 0..300 {
            let threads = random.usize(1..6);
            let row_len = random.usize(1..4);
            let is_ring = random.bool();
            let len = row_len * random.usize(1..400);
            let reach = row_len * random.usize(1..5);
            let locality = Locality { reach, bytes: 0, repeats_work: random.bool(), least_rows: 8, is_ring };
            let workers =
                (0..threads).map(|_| Worker::new(Box::new(Idle), Box::new(Passive), None, pulp::Arch::new())).collect();
            let mut pool = ThreadPool::new(workers, Layout { len, parts: 1, row_len }, Some(locality), Vec::new());
            for _ in 0..random.usize(..20) {
                let [subdomains, halos] = [(); 2]
                    .map(|()| (0..threads).map(|_| Duration::from_secs(1 << random.u32(..4))).collect::<Vec<_>>());
                pool.balance.learn(&subdomains, &halos);
            }
            let mut done = vec![0.0; len];
            let recorded = Runs::default();
            let cache = random.usize(..40_000);
            let pass = Pass { stages: 0..60, cycle, fields: 1, auxiliary: 0, recorded: &recorded, cache };
            let stage = |_: &mut Worker, stage: usize, segment: Segment, Held { fields: arrays, .. }: Held| {
                assert!(segment.start.is_multiple_of(row_len) && segment.end.is_multiple_of(row_len));
                let reach = if stage % 3 == 1 { row_len } else { reach } as isize;
                let near = segment.start as isize - reach..segment.end as isize + reach;
                for node in near.filter(|node| is_ring || (0..len as isize).contains(node)) {
                    let count = arrays[0][segment.held.place(node.rem_euclid(len as isize) as usize)] as usize;
                    // The stage that reaches only the next row follows closely, and overwrites nothing that others read.
                    assert!((stage..=stage + if stage.is_multiple_of(3) { 2 } else { 1 }).contains(&count));
                }
                arrays[0][segment.places()].iter_mut().for_each(|count| *count += 1.0);
            };
            let arrays = Arrays::from_iter([&mut done[..]]);
            parallel::with_threads(NonZeroUsize::new(threads).unwrap(), || pool.sweep(&pass, arrays, &stage));
            assert!(done.iter().all(|&count| count == 60.0));
        }
    }
}
