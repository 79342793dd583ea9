//! What is written of the findings: each study's files, `report.html`, which is one self-contained page for
//! each result folder, and the index above the folders.

mod files;
mod index;
mod player;
mod section;

use std::ops::Range;
use std::path::Path;

use serde_json::Value;

pub use self::files::Finished;
pub use self::index::{Listing, Outline, index};
use crate::Experiment;
use crate::render::escape::{html, shell};
use crate::setup::Space;
use crate::store::SIGNATURE;

const STYLE: &str = include_str!("report.css");
const SCRIPT: &str = include_str!("player.js");

/// The page. A study that has no new outcome keeps its section from the `earlier` page, with
/// a notice unless it `is_current`: computed from the experiment as it is now.
pub fn page(
    experiment: &Experiment,
    outcomes: &[(&str, Result<Finished, String>)],
    earlier: &str,
    is_current: impl Fn(&str) -> bool,
) -> String {
    let mut contents = String::new();
    let mut sections = String::new();
    for (number, study) in experiment.studies.iter().enumerate() {
        let name = html(&study.name);
        let [start, end] = markers(&study.name);
        let kept = section_in(earlier, &study.name).map(|range| &earlier[range]);
        let outcome = outcomes.iter().find(|outcome| outcome.0 == study.name).map(|outcome| &outcome.1);
        let (state, notice, body) = match (outcome, kept) {
            (Some(Ok(finished)), _) => {
                let findings = &finished.findings;
                let player =
                    player::player(experiment.setup.physics.domain, &findings.movies, findings.movie_reference);
                (section::state(findings), String::new(), Some(section::body(finished, &player)))
            }
            (Some(Err(error)), _) => {
                let rest = if kept.is_some() { " What follows is from an earlier run." } else { "" };
                (
                    ("fail", "failed"),
                    format!("<p class=\"fail box\">This study failed: {}.{rest}</p>\n", html(error)),
                    kept.map(String::from),
                )
            }
            (None, Some(kept)) if is_current(&study.name) => {
                (("plain", "from an earlier run"), String::new(), Some(kept.to_owned()))
            }
            (None, Some(kept)) => {
                let notice = "<p class=\"warn box\">The experiment has changed since this was computed.</p>\n";
                (("warn", "out of date"), notice.to_owned(), Some(kept.to_owned()))
            }
            (None, None) => (("plain", "not run"), "<p>This study has not been run.</p>\n".to_owned(), None),
        };
        let badge = format!("<span class=\"badge {}\">{}</span>", state.0, state.1);
        let body = body.map(|body| format!("{start}{body}{end}")).unwrap_or_default();
        contents += &format!("<li><a href=\"#study-{number}\">{name}</a> {badge}</li>\n");
        sections += &format!("<section id=\"study-{number}\">\n<h2>{name} {badge}</h2>\n{notice}{body}</section>\n");
    }

    let model = &experiment.setup.physics;
    let mass = model.density.as_ref().map_or("", |_| "ρ(x) ");
    let damping = model.damping.as_ref().map_or("", |_| "η(x) ∂<sub>t</sub>q(x, t) + ");
    let integral = match model.space() {
        Space::Line => "∫ (q(x, t) − q(y, t)) γ(|y − x|, (x + y)/2) dy",
        space if space.components() == 1 => "∫ (q(x, t) − q(x′, t)) γ(|x′ − x|, (x + x′)/2) dx′",
        Space::Plane(_) => "∫ e (e · (q(x, t) − q(x′, t))) γ(|x′ − x|, (x + x′)/2) dx′",
    };
    let title = html(&experiment.title);
    let description =
        experiment.description.as_ref().map(|text| format!("<p>{}</p>\n", html(text))).unwrap_or_default();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<link rel=\"icon\" href=\"data:,\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{description}\
         <ul class=\"contents\">\n{contents}</ul>\n<section>\n<h2>The problem</h2>\n\
         <p class=\"equation\">{mass}∂<sub>t</sub>²q(x, t) + {damping}{integral} = f(x, t)</p>\n\
         <dl>\n{}</dl>\n</section>\n{sections}<section>\n<h2>To repeat this</h2>\n<pre>nlpml run {}</pre>\n\
         <details><summary>The experiment file</summary><pre>{}</pre></details>\n\
         <p class=\"note\">{SIGNATURE} {}.</p>\n</section>\n<script>\n{SCRIPT}</script>\n</body>\n</html>\n",
        problem(&experiment.resolved),
        html(&shell(&portable_path(&experiment.file))),
        html(&experiment.text),
        env!("CARGO_PKG_VERSION"),
    )
}

/// The comments between which a page has the section of the study `name`.
fn markers(name: &str) -> [String; 2] {
    ["starts", "ends"].map(|word| format!("<!--study {} {word}-->\n", html(name)))
}

/// Where that section is in a `page`.
fn section_in(page: &str, name: &str) -> Option<Range<usize>> {
    let [start, end] = markers(name);
    let first = page.find(&start)? + start.len();
    Some(first..first + page[first..].find(&end)?)
}

/// Gives a `page` the section that the study `name` has in an `earlier` one.
pub fn keep_section(page: &mut String, earlier: &str, name: &str) {
    if let Some((new, old)) = section_in(page, name).zip(section_in(earlier, name)) {
        page.replace_range(new, &earlier[old]);
    }
}

/// One study as it stands in the report, but without its player, for a notebook.
#[cfg(feature = "python")]
pub fn excerpt(name: &str, outcome: &Result<Finished, String>) -> String {
    let ((class, words), body) = match outcome {
        Ok(finished) => (section::state(&finished.findings), section::body(finished, "")),
        Err(error) => (("fail", "failed"), format!("<p class=\"fail box\">This study failed: {}.</p>\n", html(error))),
    };
    // Nested rules reach nothing else in the notebook.
    let style = format!("<style>.nlpml {{ color: #1c1c1c; background: #fff; padding: 0 12px 4px;\n{STYLE}}}</style>");
    format!(
        "{style}\n<div class=\"nlpml\"><h2>{} <span class=\"badge {class}\">{words}</span></h2>\n{body}</div>\n",
        html(name)
    )
}

/// The path as it was given, unless it is absolute: that would mean nothing to a colleague.
fn portable_path(file: &str) -> String {
    let path = Path::new(file);
    path.file_name().filter(|_| path.is_absolute()).map_or(file.into(), |name| name.to_string_lossy().into_owned())
}

fn problem(resolved: &Value) -> String {
    let size = |(name, table): (&String, &Value)| {
        (name.clone(), format!("{} rows", table["rows"].as_array().map_or(0, Vec::len)))
    };
    let tables: Value = resolved["tables"].as_object().map(|tables| tables.iter().map(size).collect::<Value>()).into();
    let rows = [
        ("Model", &resolved["model"]),
        ("Kernel γ(r, x)", &resolved["kernel"]["formula"]),
        ("Its coefficients", &resolved["kernel"]["coefficients"]),
        ("Its support", &resolved["kernel"]["support"]),
        ("Density ρ(x)", &resolved["density"]),
        ("Damping η(x)", &resolved["damping"]),
        ("Constants", &resolved["constants"]),
        ("Tables", &tables),
        ("Initial displacement", &resolved["initial"]["displacement"]),
        ("Initial velocity", &resolved["initial"]["velocity"]),
        ("Source f(x, t)", &resolved["source"]),
        ("Point loads", &resolved["loads"]),
        ("Domain", &resolved["domain"]),
        ("Cracks", &resolved["cracks"]),
        ("Holes", &resolved["holes"]),
        ("Ends", &resolved["ends"]),
        ("Boundary", &resolved["boundary"]),
        ("Scheme", &resolved["scheme"]),
    ];
    let given = rows.into_iter().filter(|row| !row.1.is_null());
    given.map(|(name, value)| format!("<dt>{name}</dt><dd><code>{}</code></dd>\n", html(&inline(value)))).collect()
}

fn inline(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(number) => number.to_string().strip_suffix(".0").map_or_else(|| number.to_string(), String::from),
        Value::Array(items) => format!("[{}]", items.iter().map(nested).collect::<Vec<_>>().join(", ")),
        Value::Object(entries) => {
            entries.iter().map(|(key, value)| format!("{key}: {}", nested(value))).collect::<Vec<_>>().join(", ")
        }
        other => other.to_string(),
    }
}

/// The same for a value inside another, where a map needs its braces.
fn nested(value: &Value) -> String {
    if value.is_object() { format!("{{{}}}", inline(value)) } else { inline(value) }
}
