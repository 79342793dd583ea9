//! The frames of a run, each built up as a weighted sum of the solver's iterates.

use std::io;
use std::ops::Range;

use pulp::Arch;

use super::System;
use super::thread_pool::Arrays;
use crate::Result;
use crate::checkpoint::Archive;
use crate::simd::vector::add_scaled;
use crate::space::{Layout, Portion, Reading, Runs, Segment};

/// Fixed steps are interpolated through this many iterates, which keeps the error far below
/// that of the steps and of their extrapolation.
const INTERPOLATION: usize = 10;
/// A time this close to a step, in steps, is that step.
const ON_STEP: f64 = 1e-9;

/// The frames at some rising times. Each is held until it is complete, and is then read.
pub struct Record<'a> {
    pub times: &'a [f64],
    /// Those of the frames that are complete.
    pub readings: Vec<Reading>,
    /// For each frame in progress, its displacement and its velocity: by part, then node.
    open: Vec<[Vec<f64>; 2]>,
    /// The energy of each frame, if the frames hold only the probed nodes. Otherwise it is empty.
    energies: Vec<f64>,
    nodes: Runs,
    layout: Layout,
    arch: Arch,
}

/// What adds to the frames while a pass holds their values.
#[derive(Clone, Copy)]
pub struct Recorder<'a> {
    pub nodes: &'a Runs,
    arch: Arch,
}

impl Recorder<'_> {
    /// Whether the frames hold any node of a `segment`.
    pub fn sees(self, segment: Segment) -> bool {
        segment.among(self.nodes).next().is_some()
    }

    /// Adds `weight` times a `segment` of a `field` to the displacement or the velocity of a `frame`.
    pub fn add(self, segment: Segment, frame: &mut [f64], weight: f64, field: &[f64]) {
        let held = Portion { origin: self.nodes.place(segment.held.origin), len: self.nodes.len() };
        for (frame, field) in frame.chunks_mut(held.len.max(1)).zip(field.chunks(segment.held.len)) {
            for [nodes, places] in segment.among(self.nodes) {
                add_scaled(self.arch, &mut frame[held.places(places)], weight, &field[nodes]);
            }
        }
    }
}

impl<'a> Record<'a> {
    /// An empty record of what a `system`'s observer needs.
    pub fn new(times: &'a [f64], system: &System) -> Self {
        let open = vec![Default::default(); times.len()];
        let readings = Vec::with_capacity(times.len());
        let nodes = system.observer.nodes().into();
        let layout = system.layout;
        Self { times, readings, open, energies: Vec::new(), nodes, layout, arch: system.arch }
    }

    /// One for fixed steps. If the observer probes a few nodes, it holds only those, and the energy is
    /// [added](Self::add_energy) apart.
    pub fn of_steps(times: &'a [f64], system: &mut System) -> Self {
        let record = Self::new(times, system);
        match system.observer.probes() {
            Some(probes) => Self { nodes: probes.probed().clone(), energies: vec![0.0; times.len()], ..record },
            None => record,
        }
    }

    pub fn final_time(&self) -> f64 {
        self.times.last().copied().unwrap_or(0.0)
    }

    fn begin(&mut self, frame: usize) {
        self.open[frame].iter_mut().for_each(|values| values.resize(self.layout.parts * self.nodes.len(), 0.0));
    }

    /// Puts the displacement and the velocity of each of some `frames` among the `arrays` of a pass. They are empty if
    /// the frame has not begun and its time is not `wanted`.
    pub fn lend<'b>(
        &'b mut self,
        frames: Range<usize>,
        wanted: impl Fn(f64) -> bool,
        arrays: &mut Arrays<'b>,
    ) -> Recorder<'b> {
        frames.clone().filter(|&frame| wanted(self.times[frame])).for_each(|frame| self.begin(frame));
        arrays.extend(self.open[frames].iter_mut().flatten().map(Vec::as_mut_slice));
        Recorder { nodes: &self.nodes, arch: self.arch }
    }

    /// Adds `weight` times some `values`, which belong to the `entries` of a field, to a `frame`'s displacement.
    pub fn add_displacement(&mut self, frame: usize, weight: f64, entries: &Runs, values: &[f64]) {
        self.begin(frame);
        for [entries, at] in entries.iter() {
            for [shared, places] in self.nodes.among(entries.clone()) {
                let values = &values[at.start + shared.start - entries.start..];
                add_scaled(self.arch, &mut self.open[frame][0][places], weight, values);
            }
        }
    }

    /// Reads the frames before `end`, which are complete, and drops their values.
    pub fn read_up_to(&mut self, end: usize, system: &mut System) -> Result<()> {
        for frame in self.readings.len()..end {
            let [q, w] = std::mem::take(&mut self.open[frame]);
            let time = self.times[frame];
            self.readings.push(match self.energies.get(frame).zip(system.observer.probes()) {
                Some((&energy, probes)) => Reading { energy, ..probes.read_probed(time, [&q, &w])? },
                None => system.observer.read(frame, time, [&q, &w])?,
            });
        }
        Ok(())
    }

    /// Reads the frames before `end` from a whole displacement and velocity, which are those at their time.
    pub fn read_from(&mut self, end: usize, system: &mut System, fields: [&[f64]; 2]) -> Result<()> {
        let len = self.layout.len;
        let nodes = system.observer.nodes();
        for frame in self.readings.len()..end {
            if self.layout.parts == 1 {
                let fields = fields.map(|field| &field[nodes.clone()]);
                self.readings.push(system.observer.read(frame, self.times[frame], fields)?);
            } else {
                let parts = |field: &[f64]| field.chunks(len).flat_map(|part| &part[nodes.clone()]).copied().collect();
                self.open[frame] = fields.map(parts);
                self.read_up_to(frame + 1, system)?;
            }
        }
        Ok(())
    }

    /// The last iterate that fixed steps of size `step` need.
    pub fn last_iterate(&self, step: f64) -> usize {
        self.times.iter().map(|&time| iterates(time / step).end - 1).max().unwrap_or(0)
    }

    /// The frames that may be interpolated from some `iterates` of fixed steps of size `step`.
    pub fn frames_near(&self, iterates: Range<usize>, step: f64) -> Range<usize> {
        let before = |place: f64| self.times.partition_point(|time| time / step < place);
        before(iterates.start as f64 - INTERPOLATION as f64)..before((iterates.end - 1 + INTERPOLATION) as f64)
    }

    /// Reads the frames that need no iterate from `next` on.
    pub fn read_before(&mut self, next: usize, step: f64, system: &mut System) -> Result<()> {
        let complete = self.times[self.readings.len()..].iter().take_while(|&time| iterates(time / step).end <= next);
        self.read_up_to(self.readings.len() + complete.count(), system)
    }

    /// The frames whose energy is interpolated from the iterate `index`, with its weight in each. The energy changes
    /// slowly, so a straight line is as good as the steps are.
    fn energy_weights(&self, index: usize, step: f64) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        let times = self.times;
        let frames = self.frames_near(index..index + 1, step);
        let weight = move |frame: usize| match iterates(times[frame] / step) {
            on_step if on_step.len() == 1 => f64::from(on_step.start == index),
            _ => 1.0 - (times[frame] / step - index as f64).abs(),
        };
        frames.map(move |frame| (frame, weight(frame))).filter(|pair| pair.1 > 0.0)
    }

    /// Whether it needs the energy of the iterate `index`.
    pub fn needs_energy(&self, index: usize, step: f64) -> bool {
        !self.energies.is_empty() && self.energy_weights(index, step).next().is_some()
    }

    /// Takes in the energy of that iterate, from its displacement and its velocity.
    pub fn add_energy(&mut self, index: usize, step: f64, system: &mut System, fields: [&[f64]; 2]) -> Result<()> {
        if let Some(probes) = system.observer.probes() {
            let energy = probes.energy(index as f64 * step, fields)?;
            self.energy_weights(index, step).for_each(|(frame, weight)| self.energies[frame] += weight * energy);
        }
        Ok(())
    }

    pub fn transfer(&mut self, archive: &mut Archive) -> io::Result<()> {
        transfer_readings(&mut self.readings, archive)?;
        self.open.iter_mut().flatten().try_for_each(|values| archive.list(values))?;
        archive.values(&mut self.energies)
    }
}

pub fn transfer_readings(readings: &mut Vec<Reading>, archive: &mut Archive) -> io::Result<()> {
    archive.length(readings)?;
    for Reading { displacement, velocity, strain, energy, error } in readings {
        [displacement, velocity, strain].into_iter().try_for_each(|values| archive.list(values))?;
        [energy, error].into_iter().try_for_each(|value| archive.value(value))?;
    }
    Ok(())
}

/// The weight of the iterate `index`, one of its [`iterates`], in the value at `place`.
pub fn weight(place: f64, index: usize) -> f64 {
    let others = iterates(place).filter(|&other| other != index);
    others.map(|other| (place - other as f64) / (index as f64 - other as f64)).product()
}

/// The iterates from which the value at `place`, counted in steps, is interpolated.
pub fn iterates(place: f64) -> Range<usize> {
    if (place - place.round()).abs() < ON_STEP {
        return place.round() as usize..place.round() as usize + 1;
    }
    let first = (place as usize + 1).saturating_sub(INTERPOLATION / 2);
    first..first + INTERPOLATION
}
