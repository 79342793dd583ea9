//! A validated experiment: every formula parsed, every number evaluated and in range.

mod constants;
mod resolved;

use std::path::Path;

use nlpml_core::{Boundary, Problem, Scheme, plane};
use serde::Deserialize;

use crate::input::leaves::Text;
use crate::input::tree::{Content, Node};
use crate::input::{self, FORMAT_VERSION, Fault, InputError, Reader, read_text};
use crate::setup::{self, Setup, TableFiles, TableRows};
use crate::studies::{self, NamedStudy};

/// The keys of a whole file.
type File = setup::File<studies::Keys>;

/// The JSON Schema of an experiment file.
pub fn schema() -> String {
    input::schema::<File>()
}

/// How the text of an experiment is read. By default it is read as a file is.
#[derive(Clone, Copy)]
pub(crate) struct ReadOptions<'a> {
    /// Its tables, if they were read elsewhere.
    pub tables: Option<&'a TableRows>,
    /// Values that replace those of its constants with the same names.
    pub constants: &'a [(String, f64)],
    /// Whether a bare problem is refused.
    pub needs_studies: bool,
    /// Whether messages give a line of the text beside the key.
    pub names_lines: bool,
}

impl Default for ReadOptions<'_> {
    fn default() -> Self {
        Self { tables: None, constants: &[], needs_studies: true, names_lines: true }
    }
}

/// An experiment file, read and checked.
#[derive(Debug)]
pub struct Experiment {
    /// The file's path, as messages show it.
    pub(crate) file: String,
    pub(crate) text: String,
    pub(crate) title: String,
    pub(crate) description: Option<String>,
    pub(crate) setup: Setup,
    pub(crate) studies: Vec<NamedStudy>,
    /// The file with its anchors expanded, its numbers evaluated and its defaults filled in.
    pub(crate) resolved: serde_json::Value,
    /// The tables, as they were read.
    #[cfg_attr(not(any(feature = "python", test)), expect(dead_code, reason = "only Python's workers are sent them"))]
    pub(crate) tables: TableRows,
    tree: Node,
    names_lines: bool,
}

impl Experiment {
    /// Reads the file at `path`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, InputError> {
        let (file, text) = Self::text_of(path.as_ref())?;
        Self::parse(&file, &text)
    }

    /// The name of the file at `path` in messages, and its text.
    pub(crate) fn text_of(path: &Path) -> Result<(String, String), InputError> {
        let file = path.display().to_string();
        let text = read_text(path).map_err(|message| Fault::new(message).in_file(&file, None))?;
        Ok((file, text))
    }

    /// Reads `text`. Messages name it as `file`, and its tables are looked for beside that.
    pub fn parse(file: &str, text: &str) -> Result<Self, InputError> {
        Self::read(file, text, ReadOptions::default())
    }

    /// The same, with other `options` than a file's.
    pub(crate) fn read(file: &str, text: &str, options: ReadOptions) -> Result<Self, InputError> {
        Self::validate(file, text, options).map_err(|fault| fault.in_file(file, options.names_lines.then_some(text)))
    }

    fn validate(file: &str, text: &str, options: ReadOptions) -> Result<Self, Fault> {
        let ReadOptions { tables, constants, needs_studies, names_lines } = options;
        let files = tables.map_or(TableFiles::In(Path::new(file).parent().unwrap_or(Path::new(""))), TableFiles::Read);
        let mut tree = input::parse(text)?;
        let mut reader = Reader::default();
        if let (false, None, Content::Map(entries)) = (needs_studies, tree.get("studies").map(drop), &mut tree.content)
        {
            entries.push(("studies".into(), Node { place: tree.place.clone(), content: Content::Map(Vec::new()) }));
        }
        // A newer format may have keys that this one lacks, so its version is the fault to report.
        if let Some(version) = tree.get("format").filter(|node| !node.is_blank()).map(Text::deserialize).transpose()?
            && reader.number(&version)? != f64::from(FORMAT_VERSION)
        {
            let message = format!("this nlpml reads format {FORMAT_VERSION}; a later format needs a newer nlpml");
            return Err(Fault::at(&version.place, message));
        }
        constants::replace(&mut tree, constants)?;
        let keys = File::deserialize(&tree)?;
        let setup = Setup::read(&mut reader, &keys, files)?;
        let studies = studies::read(&mut reader, &keys.studies, &tree, &setup.physics)?;
        if needs_studies && studies.is_empty() {
            return Err(Fault::at(&keys.studies.place, "give at least one study"));
        }
        let stem = || Path::new(file).file_stem().map(|stem| stem.to_string_lossy().into_owned()).unwrap_or_default();
        let title = keys.title.map(|title| title.split_whitespace().collect::<Vec<_>>().join(" "));
        Ok(Self {
            file: file.to_owned(),
            text: text.to_owned(),
            title: title.filter(|title| !title.is_empty()).unwrap_or_else(stem),
            description: keys.description,
            resolved: resolved::experiment(&tree, &reader, &setup.physics),
            tables: reader.tables.iter().map(|(name, table)| (name.clone(), table.rows().to_vec())).collect(),
            setup,
            studies,
            tree,
            names_lines,
        })
    }

    /// The problem with the horizon δ set to `horizon`. If its data use h, take [`problem_on`](Self::problem_on).
    pub fn problem(&self, horizon: f64) -> Result<Problem, nlpml_core::Error> {
        self.setup.physics.problem_at(Some(horizon))
    }

    /// The problem with the horizon δ set to `horizon`, and the mesh size h in its formulas to `spacing`.
    pub fn problem_on(&self, horizon: f64, spacing: f64) -> Result<Problem, nlpml_core::Error> {
        self.setup.physics.problem(setup::Mesh { horizon: Some(horizon), spacing })
    }

    /// The same for an experiment in the plane.
    pub fn plane_problem(&self, horizon: f64, spacing: f64) -> Result<plane::Problem, nlpml_core::Error> {
        self.setup.physics.in_the_plane(Some(horizon), setup::Mesh { horizon: Some(horizon), spacing })
    }

    /// The boundary.
    pub fn boundary(&self) -> &Boundary {
        &self.setup.boundary.value
    }

    /// The scheme on a mesh of size `spacing` (h).
    pub fn scheme(&self, spacing: f64) -> Scheme {
        self.setup.scheme(spacing)
    }

    /// The names of the studies, in the order of the file.
    pub fn study_names(&self) -> impl Iterator<Item = &str> {
        self.studies.iter().map(|study| study.name.as_str())
    }

    /// An error at the node that `keys` lead to, or as near to it as the file goes.
    pub(crate) fn error_at(&self, keys: &[impl AsRef<str>], message: impl std::fmt::Display) -> InputError {
        let path = keys.iter().scan(&self.tree, |node, key| node.get(key.as_ref()).inspect(|child| *node = child));
        Fault::at(&path.last().unwrap_or(&self.tree).place, message)
            .in_file(&self.file, self.names_lines.then_some(&self.text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "constants: {width: 2*half, half: 1, shift: 0}
kernel: {formula: 3/delta^3, support: delta}
domain: [shift, width]
";

    fn read(text: &str, name: &str, value: f64) -> Result<Experiment, InputError> {
        let constants = [(name.to_owned(), value)];
        Experiment::read(
            "e.yaml",
            text,
            ReadOptions { constants: &constants, needs_studies: false, ..Default::default() },
        )
    }

    #[test]
    fn all_that_uses_a_replaced_constant_follows_it() {
        let domain = |name, value| read(TEXT, name, value).unwrap().problem(0.1).unwrap().domain();
        assert_eq!(domain("half", 1.0 / 3.0), [0.0, 2.0 / 3.0]);
        assert_eq!(domain("width", 5e3), [0.0, 5e3]);
        assert_eq!(domain("shift", -2.5e-7), [-2.5e-7, 2.0]);
        assert_eq!(read(TEXT, "half", 3.0).unwrap().resolved["constants"]["width"], 6.0);
    }

    #[test]
    fn an_unknown_constant_or_a_value_that_is_no_number_is_refused_by_name() {
        let refusal = |text, name, value| read(text, name, value).unwrap_err().to_string();
        assert_eq!(refusal(TEXT, "widht", 1.0), "e.yaml:1: constants: unknown constant `widht`; did you mean `width`?");
        assert!(refusal(TEXT.split_once('\n').unwrap().1, "half", 1.0).contains("unknown constant `half`"));
        assert!(refusal(TEXT, "half", f64::NAN).contains("constants.half: NaN is not a finite number"));
    }

    #[test]
    fn a_text_that_nobody_sees_is_blamed_by_its_keys_alone() {
        let options = ReadOptions { needs_studies: false, names_lines: false, ..Default::default() };
        let refusal = Experiment::read("dict", &TEXT.replace("2*half", "2*"), options).unwrap_err();
        assert!(refusal.to_string().starts_with("dict: constants.width: "), "{refusal}");
        let experiment = Experiment::read("dict", TEXT, options).unwrap();
        assert_eq!(experiment.error_at(&["kernel", "support"], "bad").to_string(), "dict: kernel.support: bad");
    }
}
