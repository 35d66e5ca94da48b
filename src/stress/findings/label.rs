//! Reads and writes `finding.json`, which holds everything that a replay needs to know about a finding.

use std::path::Path;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::base::text::sha256;
use crate::checkers::ToolOption;
use crate::compiler::emit::{Assumption, DataModel, Format, Place, Property, SourceMap};
use crate::model::read::Source;
use crate::stress::judge::classify::Kind;
use crate::stress::judge::runner::Finding;

pub const LABEL_FILE: &str = "finding.json";
pub const REPORT_FILE: &str = "REPORT.md";
/// The file with the user-defined idioms that a finding needs.
pub const IDIOMS_FILE: &str = "idioms.toml";
/// The current version of the folder's format. Folders of version 1 have no `finding.json`.
const VERSION: u32 = 3;

/// The contents of `finding.json`. The fields with a default are new in version 3.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Label {
    pub version: u32,
    pub id: String,
    pub kind: String,
    pub idioms: Vec<String>,
    /// The seed of the whole run.
    pub seed: Option<u64>,
    pub format: String,
    pub encoding: String,
    pub style: String,
    pub property: String,
    /// Whether the target of the stored program is reachable.
    pub reachable: bool,
    loop_bound: u64,
    pub idiom_seed: u64,
    pub idiom_sites: [usize; 2],
    /// Whether the fault occurred in every run on the program.
    pub steady: bool,
    /// Whether the model is feasible. A reduced program may have a different answer from its model.
    #[serde(default)]
    model_is_feasible: Option<bool>,
    /// The drawn options that the fault needs, as they are written in their file.
    #[serde(default)]
    pub options: Vec<String>,
    /// Whether one of the options switches on checks.
    #[serde(default)]
    has_checks: bool,
    #[serde(default)]
    pub program_sha256: Option<String>,
    #[serde(default)]
    pub data_model: DataModel,
    #[serde(default)]
    pub assumes: Vec<Assumption>,
    /// The tool's platform, if that was not x86.
    #[serde(default)]
    pub platform: Option<String>,
    /// The variable and the line of each choice. These and the line of the `switch` are needed to read a trace.
    #[serde(default)]
    choices: Vec<(String, usize)>,
    #[serde(default)]
    switch_line: Option<usize>,
}

/// Hashes a program without its carriage returns, because version control may have changed the line endings.
pub fn hash_of(program: &[u8]) -> String {
    sha256(&program.iter().copied().filter(|&byte| byte != b'\r').collect::<Vec<u8>>())
}

impl Label {
    pub fn of(finding: &Finding, id: &str, seed: u64) -> Label {
        let Finding { case, format, frequency, .. } = finding;
        let map = case.printed(*format).map;
        Label {
            version: VERSION,
            id: id.to_owned(),
            kind: finding.kind.name().to_owned(),
            idioms: finding.idioms().iter().map(|idiom| idiom.name.to_owned()).collect(),
            seed: Some(seed),
            format: format.name().to_owned(),
            encoding: case.form.encoding.name().to_owned(),
            style: case.form.style.name().to_owned(),
            property: case.form.property.row().name.to_owned(),
            reachable: case.is_reachable(),
            loop_bound: map.loop_bound,
            idiom_seed: case.variation.seed,
            idiom_sites: [case.variation.sites.start, case.variation.sites.end.min(u32::MAX as usize)],
            steady: frequency.faults == frequency.runs,
            model_is_feasible: Some(case.solution().is_some()),
            options: case.options.iter().map(|option| option.text.clone()).collect(),
            has_checks: case.options.iter().any(|option| option.is_check),
            program_sha256: Some(hash_of(&finding.transcript.program.1)),
            data_model: case.variation.platform.data_model,
            assumes: finding.assumptions(),
            platform: case.variation.platform.unusual_description(),
            choices: map.choices.iter().map(|(name, place)| (name.to_string(), place.line)).collect(),
            switch_line: map.switch.map(|place| place.line),
        }
    }

    /// Builds a label from a report of version 1, which has no id.
    fn of_report(report: &str, folder: &Path) -> Option<Label> {
        let kind = report.lines().next()?.rsplit_once(": ")?.1.trim().replace(' ', "-");
        let (encoding, rest) = report.split_once("from `model.lp`, in the ")?.1.split_once(" encoding and the ")?;
        let has_file = |format: &&Format| folder.join(format!("program.{}", format.extension())).is_file();
        Some(Label {
            version: 1,
            kind,
            format: Format::value_variants().iter().find(has_file)?.name().to_owned(),
            encoding: encoding.to_owned(),
            style: rest.split_once(" style")?.0.to_owned(),
            property: Property::UnreachCall.row().name.to_owned(),
            reachable: report.split_once("## The right answer")?.1.contains("The target is reachable"),
            ..Label::default()
        })
    }

    /// Reads the label of a finding's folder of any version.
    pub fn read(folder: &Path) -> Result<Label> {
        let path = folder.join(LABEL_FILE);
        if !path.exists() {
            let report = Source::open(&folder.join(REPORT_FILE))?;
            let label = Label::of_report(&report.text, folder);
            return label.ok_or_else(|| Error::about(&report.name, "it does not say which program this is"));
        }
        let source = Source::open(&path)?;
        let damaged = |error| Error::about(&source.name, error);
        let value: serde_json::Value = serde_json::from_str(&source.text).map_err(damaged)?;
        if value["version"].as_u64().is_some_and(|version| version > VERSION.into()) {
            return Err(Error::about(&source.name, "it was written by a later version of ilp2bp"));
        }
        serde_json::from_str(&source.text).map_err(damaged)
    }

    /// Parses the stored options. Fails with the reason if one of them is malformed.
    pub fn tool_options(&self) -> Result<Vec<&'static ToolOption>, &'static str> {
        self.options.iter().map(|text| ToolOption::of(text, self.has_checks)).collect()
    }

    pub fn is_model_feasible(&self) -> bool {
        self.model_is_feasible.unwrap_or(self.reachable)
    }

    pub fn is_about_evidence(&self) -> bool {
        [Kind::FalseTrace, Kind::FalseCertificate].iter().any(|kind| kind.name() == self.kind)
    }

    pub fn source_map(&self) -> SourceMap {
        let place = |line| Place { line, column: 1, function: "main".into() };
        SourceMap {
            choices: self.choices.iter().map(|(name, line)| (name.into(), place(*line))).collect(),
            switch: self.switch_line.map(place),
            loop_bound: self.loop_bound,
            ..SourceMap::default()
        }
    }

    /// Returns what `--json` shows of each finding.
    pub fn json(&self, folder: &Path) -> serde_json::Value {
        let Label { id, kind, idioms, options, seed, .. } = self;
        serde_json::json!({"id": id, "kind": kind, "idioms": idioms, "options": options, "folder": folder.to_string_lossy(), "seed": seed})
    }
}
