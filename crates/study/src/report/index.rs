//! A Markdown page above the result folders, for reading on a code host.

use crate::Experiment;
use crate::output::escape::markdown;
use crate::output::files::SIGNATURE;
use crate::studies::Finished;

#[derive(Default)]
pub struct Index {
    summary: String,
    sections: String,
}

/// A link's target, relative to the index.
fn target(folder: &str, file: &str) -> String {
    let path = if folder.is_empty() { file.to_owned() } else { format!("{folder}/{file}") };
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_./".contains(&byte);
    path.bytes().map(|byte| if plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") }).collect()
}

impl Index {
    /// Adds an experiment whose results are in `folder`.
    pub fn add(&mut self, experiment: &Experiment, folder: &str, outcomes: &[(&str, Result<Finished, String>)]) {
        let title = markdown(&experiment.title);
        let description =
            experiment.description.as_deref().map(|text| format!("{} ", markdown(text))).unwrap_or_default();
        self.sections += &format!(
            "\n## {title}\n\n{description}The [report]({}) plays the wave in a browser.\n",
            target(folder, "report.html")
        );

        for (name, outcome) in outcomes {
            self.sections += &format!("\n### {}\n\n", markdown(name));
            let (verdict, finished) = match outcome {
                Ok(finished) => (super::section::state(&finished.findings).1, finished),
                Err(error) => {
                    self.summary += &format!("| {title} | {} | failed |\n", markdown(name));
                    self.sections += &format!("**Failed:** {}\n", markdown(error));
                    continue;
                }
            };
            let findings = &finished.findings;
            self.sections += &findings.sheet.markdown();
            if !findings.verdicts.is_empty() {
                self.summary += &format!(
                    "| {title} | [{}]({}) | {verdict} |\n",
                    markdown(name),
                    target(folder, &format!("{name}.csv"))
                );
                self.sections += &format!("\n**Verdict: {verdict}.**\n\n");
            } else if !findings.warnings.is_empty() {
                self.sections += "\n";
            }
            let verdicts = findings
                .verdicts
                .iter()
                .map(|verdict| (if verdict.passed { "Passed" } else { "**Failed**" }, &verdict.text));
            for (word, text) in verdicts.chain(findings.warnings.iter().map(|warning| ("Warning", warning))) {
                self.sections += &format!("- {word}: {}\n", markdown(text));
            }
            for drawn in &finished.drawings {
                let caption = markdown(&drawn.caption);
                self.sections += &format!("\n![{caption}]({})\n\n*{caption}*\n", target(folder, &drawn.path));
            }
        }
    }

    pub fn markdown(&self) -> String {
        format!(
            "# Results\n\n{SIGNATURE}, with `nlpml run --index`.\n\n| experiment | table | verdict |\n| --- | --- | --- |\n{}{}",
            self.summary, self.sections
        )
    }
}
