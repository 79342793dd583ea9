//! The initial data as Fourier modes.

use nlpml_core::{Complex64, Problem};

use crate::Result;
use crate::period::Period;
use crate::smoothing::Smoothing;

/// The coefficients on a `period` of the initial displacement and velocity.
pub fn initial_modes(period: &Period, problem: &Problem) -> Result<[Vec<Complex64>; 2]> {
    let inside = period.inside(problem);
    let mut spectra = [(); 2].map(|()| vec![Complex64::ZERO; period.x.len()]);
    for (function, modes) in problem.initial_data()?.iter().zip(&mut spectra) {
        let mut values = vec![0.0; inside.len()];
        // A point of this grid may fall where a formula is 0/0.
        if function.unresolved(period.lattice())?.is_empty()
            && function.fill(&period.x[inside.clone()], &mut values).is_ok()
        {
            period.analyse(inside.start, &values, modes);
        } else {
            let mut smoothing = Smoothing::new(period, problem.domain(), &function.pieces);
            smoothing.analyse(period, |x, out| function.fill(x, out), modes)?;
        }
    }
    Ok(spectra)
}
