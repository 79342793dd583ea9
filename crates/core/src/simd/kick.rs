//! Verlet's update of the velocities, in one pass over them.

/// What acts on some consecutive entries of a field during one step.
#[derive(Clone, Copy, Debug)]
pub struct Forces<'a> {
    /// Half the step.
    pub half: f64,
    pub restoring: &'a [f64],
    /// Empty if there is none.
    pub load: &'a [f64],
    /// Half a step's damping, and 1/(1 + that).
    pub damping: Option<[&'a [f64]; 2]>,
}

vectorised! {
    /// Moves `w` on by a step. Unless it is empty, `midway` gets the velocity after half of that.
    pub fn kick<'a, S>(_, forces: Forces<'a>, w: &'a mut [f64], midway: &'a mut [f64]) -> () {
        match (forces.load.is_empty(), forces.damping.is_none()) {
            (true, true) => kick_with::<false, false>(forces, w, midway),
            (true, false) => kick_with::<false, true>(forces, w, midway),
            (false, true) => kick_with::<true, false>(forces, w, midway),
            (false, false) => kick_with::<true, true>(forces, w, midway),
        }
    }
}

#[inline(always)]
fn kick_with<const LOADED: bool, const DAMPED: bool>(forces: Forces, w: &mut [f64], midway: &mut [f64]) {
    let (len, Forces { half, restoring, load, damping }) = (w.len(), forces);
    let (restoring, load) = (&restoring[..len], if LOADED { &load[..len] } else { load });
    let [explicit, implicit] = damping.unwrap_or([restoring; 2]);
    let (explicit, implicit) = (&explicit[..len], &implicit[..len]);
    let change = |i: usize, w: f64| {
        let undamped = if LOADED { half * load[i] - half * restoring[i] } else { -half * restoring[i] };
        if DAMPED { implicit[i] * (undamped - explicit[i] * w) } else { undamped }
    };
    for i in 0..len.min(midway.len()) {
        midway[i] = w[i] + change(i, w[i]);
    }
    for (i, w) in (0..len).zip(w) {
        *w += 2.0 * change(i, *w);
    }
}
