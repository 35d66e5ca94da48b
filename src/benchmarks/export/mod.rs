//! Benchmark sets for SV-COMP, HWMCC and CHC-COMP, with verdicts that were established.

mod answers;
mod benchexec;
pub mod folder;
mod licenses;
mod manifest;
pub mod sv_witness;
mod tasks;

use std::path::{Path, PathBuf};
use std::time::Duration;

use askama::Template;

use crate::base::error::Result;
use crate::base::output::replace_folder;
use crate::base::rational::Rational;
use crate::base::resources::parallel::for_each_in_order;
use crate::compiler::emit::{Format, Style};
use crate::compiler::encode::Encoding;
use crate::model::read::ReadOptions;
use folder::{Credit, Folder};
use tasks::Tasks;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Suite {
    /// C, for the Competition on Software Verification
    Svcomp,
    /// BTOR2 and AIGER, for the Hardware Model Checking Competition
    Hwmcc,
    /// Horn clauses, for CHC-COMP
    Chc,
}

impl Suite {
    pub fn formats(self) -> &'static [Format] {
        match self {
            Suite::Svcomp => &[Format::C],
            Suite::Hwmcc => &[Format::Btor2, Format::Aiger],
            Suite::Chc => &[Format::Chc],
        }
    }

    /// The property file and its text.
    fn property(self) -> (&'static str, &'static str) {
        match self {
            Suite::Svcomp => ("properties/unreach-call.prp", "CHECK( init(main()), LTL(G ! call(reach_error())) )\n"),
            Suite::Hwmcc => ("properties/unreach-bad.prp", "The bad state is unreachable.\n"),
            Suite::Chc => ("properties/check-sat.prp", "The clauses are satisfiable.\n"),
        }
    }
}

pub struct Options {
    pub suite: Suite,
    pub encodings: Vec<Encoding>,
    pub style: Style,
    pub license: Option<String>,
    pub copyright: Option<String>,
    pub read: ReadOptions,
    pub objective_bound: Option<Rational>,
    pub at_optimum: bool,
    /// For each model that has no label.
    pub timeout: Duration,
    pub threads: usize,
}

/// The folder, inside the set, that holds the tasks.
const TASKS: &str = "ilp2bp";

#[derive(Template)]
#[template(path = "export/README.md", escape = "none")]
struct Readme<'a> {
    suite: Suite,
    credit: &'a Credit,
}

#[derive(Template)]
#[template(path = "export/overview.md", escape = "none")]
struct Overview {
    suite: Suite,
}

/// Returns the number of tasks. `tell` hears notes and warnings.
pub fn export(files: &[PathBuf], options: &Options, destination: &Path, tell: &dyn Fn(&str)) -> Result<usize> {
    replace_folder(destination, |root| {
        let folder = Folder { root, shown_as: destination };
        let credit = Credit::of(options, "");
        let mut tasks = Tasks::new(&folder, options, tell);
        for_each_in_order(
            files,
            options.threads,
            |file| answers::establish(file, options),
            |_, answered| answered?.iter().try_for_each(|answered| tasks.add(answered)),
        )?;

        let (property, text) = options.suite.property();
        folder.write(property, text)?;
        folder.write("MANIFEST.tsv", manifest::table(&tasks.entries))?;
        folder.render(&format!("{TASKS}/README.md"), &Readme { suite: options.suite, credit: &credit })?;
        if options.suite == Suite::Svcomp {
            let makefile =
                format!("{}\nLEVEL := ../\n\nCC.Arch := 64\n\ninclude $(LEVEL)/Makefile.config\n", credit.behind("#"));
            folder.write(&format!("{TASKS}/Makefile"), makefile)?;
            for name in ["ILP.set", "ReachSafety-ILP.set"] {
                folder.write(name, format!("{}\n{TASKS}/*.yml\n", credit.behind("#")))?;
            }
        }
        folder.render("README.md", &Overview { suite: options.suite })?;
        tasks.licenses.extend(credit.licenses);
        licenses::write(&folder, &tasks.licenses, tell)?;
        benchexec::write(&folder, options.suite)?;
        Ok(tasks.count)
    })
}
