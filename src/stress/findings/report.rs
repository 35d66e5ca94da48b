//! Writes a finding's folder, which can be attached to a bug report as it is.

use std::path::Path;

use askama::Template;

use super::label::{IDIOMS_FILE, LABEL_FILE, Label, REPORT_FILE};
use super::published_faults::KnownFault;
use crate::base::error::{Error, Result};
use crate::base::linear::show;
use crate::base::output::{ExistingFolder, write_folder};
use crate::base::rational::from_integers;
use crate::base::text::printable;
use crate::benchmarks::export::folder::Folder;
use crate::checkers::Tool;
use crate::compiler::emit::idioms::to_toml;
use crate::compiler::emit::{Assumption, Format, Idiom, Property, choices};
use crate::model::Model;
use crate::model::write::{self, Target};
use crate::referee::{Confirmation, Ruling, confirmation};
use crate::stress::generate::case::{Case, Reduced, Truth};
use crate::stress::judge::classify::Kind;
use crate::stress::judge::runner::Finding;

/// The description of the tool under test that goes into each report.
pub struct ToolInfo {
    pub name: &'static str,
    /// The tool's version with a leading space, or an empty string if it is not known.
    pub version: String,
    pub banner: String,
    /// The seed of the whole run.
    pub seed: u64,
}

impl ToolInfo {
    /// Describes the tool. `stated_version` is the version that the user gives for a tool that does not report one.
    pub fn of(tool: Tool<'_>, stated_version: Option<&str>, seed: u64) -> ToolInfo {
        let version = stated_version.map(|stated| printable(stated).to_string()).or_else(|| tool.version());
        let banner = stated_version.map(|stated| format!("{stated}\n")).or_else(|| tool.banner());
        ToolInfo {
            name: tool.name(),
            version: version.map(|version| format!(" {version}")).unwrap_or_default(),
            banner: banner.unwrap_or_else(|| {
                "The command does not tell the tool's version; --tool-version states it.\n".to_owned()
            }),
            seed,
        }
    }
}

#[derive(Template)]
#[template(path = "finding.md", escape = "none")]
struct Report<'a> {
    tool_info: &'a ToolInfo,
    id: &'a str,
    idioms: Vec<&'static Idiom>,
    /// The text of the program, if it has been reduced.
    listing: Option<String>,
    title: String,
    account: &'a str,
    finding: &'a Finding,
    system: Vec<String>,
    evidence: String,
    confirmation: Confirmation,
    clauses: Vec<String>,
    assumptions: Vec<&'static str>,
    known: Option<KnownFault>,
}

/// Indents every line, which makes a code block in Markdown.
fn indented(command: &str) -> String {
    command.lines().map(|line| format!("    {line}")).collect::<Vec<_>>().join("\n")
}

/// Returns the model as lines of text: first the rows, and then the bounds.
fn system_of(model: &Model) -> Vec<String> {
    let rows = model
        .constraints
        .iter()
        .map(|row| row.range.around(show(&row.terms, |variable| model.name_of(variable))).to_string());
    let bounds = model.variables.iter().map(|(name, range)| range.around(name).to_string());
    Some(rows.chain(bounds).collect::<Vec<_>>()).filter(|lines| !lines.is_empty()).unwrap_or(vec!["0 = 0".to_owned()])
}

fn account_of(finding: &Finding) -> &'static str {
    match finding.kind {
        _ if matches!(finding.ruling, Some(Ruling::Contradicted(_))) => {
            "This is a fault of ilp2bp, and not of the tool."
        }
        Kind::Refusal => "It refuses the program.",
        Kind::MissedTarget => "It says that the program's target is unreachable, but it is reachable.",
        Kind::FalseAlarm if !finding.detail.is_empty() => "It reports a failure of an assertion that always holds.",
        Kind::FalseAlarm => "It says that the program's target is reachable, but it is not.",
        Kind::FalseTrace => {
            "It rightly says that the program's target is reachable, but its trace does not lead there."
        }
        Kind::FalseCertificate => {
            "It rightly says that the program's target is unreachable, but its certificate does not show that."
        }
        Kind::Crash(_) => "It crashes on the program.",
    }
}

pub fn write(finding: &Finding, id: &str, tool_info: &ToolInfo, destination: &Path) -> Result<()> {
    write_folder(destination, ExistingFolder::Replaced, |root| {
        let folder = Folder { root, shown_as: destination };
        let Finding { transcript, case: Case { model, reduced, .. }, .. } = finding;
        folder.write(&transcript.program.0, &transcript.program.1)?;
        for (name, text) in transcript.property.iter().chain(finding.format.record().companions) {
            folder.write(name, text)?;
        }
        transcript.with_prelude.iter().try_for_each(|(name, text)| folder.write(name, text))?;
        folder.write("model.lp", write::to_text(model, Target::Lp)?)?;
        let label = serde_json::to_string_pretty(&Label::of(finding, id, tool_info.seed)).map_err(Error::internal)?;
        folder.write(LABEL_FILE, label + "\n")?;
        let user_idioms: Vec<&Idiom> = finding.idioms().into_iter().filter(|idiom| !idiom.is_built_in).collect();
        if !user_idioms.is_empty() {
            folder.write(IDIOMS_FILE, to_toml(&user_idioms)?)?;
        }
        folder.write("command.txt", format!("{}\n", transcript.command))?;
        folder.write("version.txt", &tool_info.banner)?;
        folder.write("log.txt", &transcript.log)?;
        if !transcript.certificate.is_empty() {
            folder.write("tool-certificate", &transcript.certificate)?;
        }
        if reduced.is_some() {
            let original = Case { reduced: None, ..finding.case.clone() }.printed(finding.format);
            folder.write(&format!("original.{}", finding.format.extension()), original.text)?;
        }
        let evidence = write_evidence(finding, &folder)?;
        let confirmation = finding.case.as_subject(finding.format, |subject| confirmation(subject, tool_info.name))?;
        confirmation.files.iter().try_for_each(|(name, content)| folder.write(name, content))?;
        let idioms = finding.idioms();
        let report = Report {
            tool_info,
            id,
            confirmation,
            clauses: idioms
                .iter()
                .filter_map(|idiom| Some(printable(idiom.definition.clause.as_ref()?).to_string()))
                .collect(),
            assumptions: finding.assumptions().into_iter().map(Assumption::description).collect(),
            known: KnownFault::matching(tool_info.name, id, &idioms),
            idioms,
            listing: reduced.as_ref().map(|_| String::from_utf8_lossy(&transcript.program.1).into_owned()),
            title: finding.kind.name().replace('-', " "),
            account: account_of(finding),
            finding,
            system: system_of(model),
            evidence,
        };
        folder.render(REPORT_FILE, &report)
    })
}

/// Writes the run to the target, or the model's certificate. Returns the sentences that state the answer.
fn write_evidence(finding: &Finding, folder: &Folder<'_>) -> Result<String> {
    let Case { model, truth, reduced, .. } = &finding.case;
    let witness = &finding.format.record().witness;
    let mut text = Vec::new();
    if let Truth::Infeasible { certificate } = truth {
        folder.write("model.vipr", certificate)?;
    }
    let statement = match (reduced, truth) {
        (Some(Reduced { choices: None, .. }), _) => return Ok("The target is unreachable.".to_owned()),
        (None, Truth::Infeasible { .. }) => {
            let proof = "`model.vipr` is a proof that the system has no solution, which `viprchk model.vipr` checks.";
            return Ok(format!("The target is unreachable. {proof}"));
        }
        (Some(Reduced { program_tree, choices: Some(choices), .. }), _) => {
            (witness.write_choices)(&program_tree.support(), choices, &mut text)?;
            "The target is reachable.".to_owned()
        }
        (None, Truth::Feasible { solution, run }) => {
            let program = &finding.case.encoded().program;
            match finding.case.program_tree(finding.format).filter(|_| finding.format == Format::C) {
                Some(tree) => (witness.write_choices)(&tree.support(), &choices::values_of(program, run), &mut text)?,
                None => (witness.write)(program, run, &mut text)?,
            }
            let values = model.values_at(&from_integers(solution));
            let values: Vec<String> = values.iter().map(|(name, value)| format!("{name} = {value}")).collect();
            let solution = if values.is_empty() { "nothing to choose".to_owned() } else { values.join(", ") };
            format!("The target is reachable, with {solution}, and `{}` has the run.", witness.file)
        }
    };
    folder.write(witness.file, text).map(|()| statement)
}
