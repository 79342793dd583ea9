//! A validated experiment: every formula parsed, every number evaluated and in range.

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
        let text = read_text(path).map_err(|message| Fault::new(message).in_file(&file, ""))?;
        Ok((file, text))
    }

    /// Reads `text`. Messages name it as `file`, and its tables are looked for beside that.
    pub fn parse(file: &str, text: &str) -> Result<Self, InputError> {
        Self::read(file, text, None, true)
    }

    /// The same, with any `tables` that were read elsewhere. Unless it `needs_studies`, it may be a bare problem.
    pub(crate) fn read(
        file: &str,
        text: &str,
        tables: Option<&TableRows>,
        needs_studies: bool,
    ) -> Result<Self, InputError> {
        let files = tables.map_or(TableFiles::In(Path::new(file).parent().unwrap_or(Path::new(""))), TableFiles::Read);
        Self::validate(file, text, files, needs_studies).map_err(|fault| fault.in_file(file, text))
    }

    fn validate(file: &str, text: &str, files: TableFiles, needs_studies: bool) -> Result<Self, Fault> {
        let mut tree = Node::parse(text)?;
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
        let keys = File::deserialize(&tree)?;
        let setup = Setup::read(&mut reader, &keys, files)?;
        let studies = studies::read(&mut reader, &keys.studies, &setup.physics)?;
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
        Fault::at(&path.last().unwrap_or(&self.tree).place, message).in_file(&self.file, &self.text)
    }
}
