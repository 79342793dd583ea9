//! The memory and the time that a study's output takes, told before it runs. The constants are measured.

use crate::measure::{Case, Measurement, THREAD, VALUE, dimension};
use crate::setup::Setup;

/// Bytes of a case's plan and words, and of each of its frames besides the values.
const CASE: f64 = 1e4;
const FRAME: f64 = size_of::<Measurement>() as f64 + 100.0;

/// What one part of a study's output takes.
#[derive(Clone, Copy)]
struct Part {
    /// Bytes until it is written, and only while it is made.
    kept: f64,
    scratch: f64,
    seconds: f64,
}

/// A cell of a CSV file.
const CELL: Part = Part { kept: 16.0, scratch: 12.0, seconds: 7e-7 };
/// A row of the table for reading, in all its formats, with its verdict.
const ROW: Part = Part { kept: 2.5e3, scratch: 0.0, seconds: 2e-5 };
/// A study's figures of lines; and the pictures and the player of one case's movie.
const LINES: Part = Part { kept: 3e5, scratch: 2e6, seconds: 0.01 };
const MOVIE: Part = Part { kept: 2e6, scratch: 3e6, seconds: 0.04 };

/// What is made of the findings.
#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    Verdicts,
    Files,
    /// The files, and the data behind each figure.
    FigureData,
}

/// What a study takes, apart from solving its cases.
#[derive(Clone, Copy, Default)]
pub struct StudyResources {
    /// The bytes of its plans and outcomes, of its files, and of what is held only while those are made.
    pub outcomes: f64,
    pub files: f64,
    pub scratch: f64,
    pub seconds: f64,
}

/// How much a study's cases hold in all.
#[derive(Clone, Copy)]
pub struct Counts {
    pub cases: f64,
    /// The times at which they are measured.
    pub frames: f64,
    /// The values in their snapshots, and in their movies.
    pub snapshot_values: f64,
    pub movie_values: f64,
    movies: f64,
}

/// How much a study writes.
#[derive(Clone, Copy, Default)]
pub struct Volume {
    /// The cells of its CSV files, the rows of its table for reading, and the cells behind its figures.
    pub cells: f64,
    pub rows: f64,
    pub drawn: f64,
    /// Its pictures of fields, other than those of movies.
    pub pictures: f64,
    /// The seconds of what it computes for itself.
    pub seconds: f64,
}

impl Counts {
    pub fn new(setup: &Setup, cases: &[Case]) -> Self {
        let total = |count: &dyn Fn(&Case) -> f64| cases.iter().map(count).sum::<f64>();
        let kept = |case: &Case| dimension(setup).kept_values(setup, case);
        let snapshot_values = total(&|case| kept(case).snapshots);
        let movie_values = total(&|case| kept(case).movie);
        let frames = total(&|case| case.times.len() as f64);
        let movies = total(&|case| case.movie.is_some().into());
        Self { cases: cases.len() as f64, frames, snapshot_values, movie_values, movies }
    }
}

impl StudyResources {
    pub fn new(counts: Counts, volume: Volume, output: Output) -> Self {
        let outcomes =
            CASE * counts.cases + FRAME * counts.frames + VALUE * (2.0 * counts.snapshot_values + counts.movie_values);
        let mut resources = Self { outcomes, files: 0.0, scratch: THREAD, seconds: volume.seconds };
        resources.add(if output == Output::Verdicts { Part { kept: 0.0, ..CELL } } else { CELL }, volume.cells);
        resources.add(CELL, if output == Output::FigureData { volume.drawn } else { 0.0 });
        resources.add(ROW, volume.rows);
        resources.add(LINES, 1.0);
        resources.add(MOVIE, counts.movies + volume.pictures);
        resources
    }

    fn add(&mut self, part: Part, count: f64) {
        self.files += part.kept * count;
        self.scratch += part.scratch * count;
        self.seconds += part.seconds * count;
    }
}
