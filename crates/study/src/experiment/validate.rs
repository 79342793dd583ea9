//! From the file's keys to an [`Experiment`].

use std::path::Path;

use nlpml_core::{InitialForce, Method, Scheme, TalbotContour};
use serde::Deserialize;

use super::reader::Reader;
use super::study::{self, Context};
use super::{Experiment, Setting, resolved};
use crate::formula::Formula;
use crate::formula::Variable::{Horizon, Length, Position, Spacing, Time};
use crate::input::Fault;
use crate::input::format::{self, FORMAT_VERSION};
use crate::input::leaves::{List, Text};
use crate::input::tree::Node;

pub fn experiment(file: &str, text: &str) -> Result<Experiment, Fault> {
    let tree = Node::parse(text)?;
    let mut reader = Reader::default();
    // A newer format may have keys that this one lacks, so its version is the fault to report.
    if let Some(version) = tree.get("format").map(Text::deserialize).transpose()?
        && reader.number(&version)? != f64::from(FORMAT_VERSION)
    {
        return Err(Fault::at(
            &version.place,
            format!("this nlpml reads format {FORMAT_VERSION}; a later format needs a newer nlpml"),
        ));
    }
    let keys = format::File::deserialize(&tree)?;
    reader.define(&keys.constants, &[])?;

    let mut kernel_reader = reader.clone();
    let coefficients = kernel_reader.define(&keys.kernel.coefficients, &[Position, Horizon])?;
    let kernel = kernel_reader.formula(&keys.kernel.formula, &[Length, Position, Horizon])?;
    let support = keys
        .kernel
        .support
        .as_ref()
        .map(|text| size_formula(&mut kernel_reader, text, &[Position, Horizon]))
        .transpose()?;
    let displacement = reader.formula_or_zero(keys.initial.displacement.as_ref(), &[Position])?;
    let velocity = reader.formula_or_zero(keys.initial.velocity.as_ref(), &[Position])?;
    let source = reader.formula_or_zero(keys.source.as_ref(), &[Position, Time])?;
    let domain = domain(&mut reader, &keys.domain)?;

    let mut boundary = Setting::EXACT;
    if let Some(keys) = &keys.boundary {
        let Ok([only]) = <[Setting; 1]>::try_from(Setting::sweep(&mut reader, keys)?) else {
            return Err(Fault::at(
                &keys.place,
                "give one thickness and one z; lists belong in a boundary-comparison study",
            ));
        };
        boundary = only;
    }
    let scheme = scheme(&mut reader, &keys.scheme)?;
    let time_step = keys.scheme.time_step.as_ref().filter(|text| !text.value.0.eq_ignore_ascii_case("auto"));
    let time_step = time_step.map(|text| size_formula(&mut reader, text, &[Spacing])).transpose()?;

    let context = Context {
        uses_horizon: support.iter().chain([&kernel]).any(|formula| formula.uses(Horizon)),
        at_rest: [&displacement, &velocity, &source].iter().all(|formula| formula.as_constant() == Some(0.0)),
        domain,
    };
    let studies = study::studies(&mut reader, &keys.studies, &context)?;
    let stem = || Path::new(file).file_stem().map(|stem| stem.to_string_lossy().into_owned()).unwrap_or_default();
    let title = keys
        .title
        .map(|title| title.split_whitespace().collect::<Vec<_>>().join(" "))
        .filter(|title| !title.is_empty());
    Ok(Experiment {
        file: file.to_owned(),
        text: text.to_owned(),
        title: title.unwrap_or_else(stem),
        description: keys.description,
        kernel,
        support,
        coefficients,
        displacement,
        velocity,
        source,
        domain,
        boundary,
        scheme,
        time_step,
        studies,
        resolved: resolved::experiment(&tree, &reader.values),
        tree,
    })
}

/// A formula that must be positive, as far as that can be told now.
fn size_formula(reader: &mut Reader, text: &Text, variables: &[crate::formula::Variable]) -> Result<Formula, Fault> {
    let formula = reader.formula(text, variables)?;
    match formula.as_constant() {
        Some(value) if value <= 0.0 => Err(Fault::at(&text.place, format!("must be positive, not {value}"))),
        _ => Ok(formula),
    }
}

fn domain(reader: &mut Reader, list: &List) -> Result<[f64; 2], Fault> {
    let [left, right] = &list.value.0[..] else {
        return Err(Fault::at(
            &list.place,
            "expected two numbers, [left, right], with points and not commas for decimals",
        ));
    };
    let (left, right) = (reader.number(left)?, reader.number(right)?);
    if left < right && (right - left).is_finite() {
        Ok([left, right])
    } else {
        Err(Fault::at(&list.place, format!("the left end, {left}, must be below the right end, {right}")))
    }
}

fn scheme(reader: &mut Reader, keys: &format::Scheme) -> Result<Scheme, Fault> {
    let mut scheme = Scheme::default();
    if let Some(format::InitialForce::Integral) = keys.initial_force {
        scheme.initial_force = InitialForce::Integral;
    }
    if let Some(format::Method::TalbotVerlet) = keys.method {
        scheme.method = Method::TalbotVerlet;
    }
    if let Some(contour) = &keys.contour
        && let Some(keys) = &contour.value.0
    {
        let (shift, scale, aspect) =
            (reader.number(&keys.omega)?, reader.positive(&keys.mu)?, reader.positive_or(keys.nu.as_ref(), 1.0)?);
        let nodes = reader.count_or(keys.nodes.as_ref(), 400, TalbotContour::MAX_NODES)?;
        scheme.contour =
            Some(TalbotContour::new(shift, scale, aspect, nodes).map_err(|error| Fault::at(&contour.place, error))?);
    }
    Ok(scheme)
}
