//! One study's part of the report.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::Finished;
use crate::render::escape::html;
use crate::render::figures::Drawn;
use crate::render::text_table::TextTable;
use crate::studies::Findings;

/// The CSS class and the words of a study's badge.
pub fn state(findings: &Findings) -> (&'static str, &'static str) {
    badge(findings.passed(), findings.verdicts.is_empty(), findings.warnings.is_empty())
}

/// The same, for a study that has `passed` or not, and may have no verdicts or no warnings.
pub fn badge(passed: bool, no_verdicts: bool, no_warnings: bool) -> (&'static str, &'static str) {
    match (passed, no_verdicts, no_warnings) {
        (false, ..) => ("fail", "failed"),
        (true, false, true) => ("pass", "passed"),
        (true, false, false) => ("warn", "passed, with warnings"),
        (true, true, true) => ("plain", "no expectations"),
        (true, true, false) => ("warn", "warnings"),
    }
}

/// The section's HTML. A `player` needs the script of the page.
pub fn body(finished: &Finished, player: &str) -> String {
    let findings = &finished.findings;
    let item =
        |class: &str, sign: &str, text: &str| format!("<li class=\"{class}\"><b>{sign}</b> {}</li>\n", html(text));
    let verdicts = findings.verdicts.iter().map(|verdict| match verdict.passed {
        true => item("pass", "Passed:", &verdict.text),
        false => item("fail", "Failed:", &verdict.text),
    });
    let items: String = verdicts
        .chain(findings.warnings.iter().map(|warning| item("warn", "Warning:", &warning.to_string())))
        .collect();

    let mut body = findings.text_table.html();
    if !items.is_empty() {
        body += &format!("<ul class=\"verdicts\">\n{items}</ul>\n");
    }
    body += player;
    body.extend(finished.drawings.iter().map(figure));
    if !findings.settings.is_empty() {
        let mut text_table = TextTable::new("How each case was run.".into(), &["case", "solver", "reference"]);
        text_table.rows = findings
            .settings
            .iter()
            .map(|run| vec![run.case.clone(), run.solver.clone(), run.reference.clone()])
            .collect();
        body +=
            &format!("<details class=\"settings\"><summary>Settings used</summary>\n{}</details>\n", text_table.html());
    }
    body
}

fn figure(drawn: &Drawn) -> String {
    let caption = html(&drawn.caption);
    let picture = if drawn.path.ends_with(".svg") {
        String::from_utf8_lossy(&drawn.bytes).into_owned()
    } else {
        format!("<img alt=\"{caption}\" src=\"data:image/png;base64,{}\">", BASE64_STANDARD.encode(&drawn.bytes))
    };
    format!(
        "<figure style=\"--columns:{}\"><div class=\"scroll\">{picture}</div><figcaption>{caption}</figcaption></figure>\n",
        drawn.columns
    )
}
