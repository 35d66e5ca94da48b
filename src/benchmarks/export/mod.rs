//! Implements `export`, which writes benchmark sets in the layouts of six competitions. The expected verdict of every
//! task is established before the task is written.

mod benchexec;
mod collection;
mod definition;
mod evidence;
mod expected_verdicts;
pub mod folder;
mod java_layout;
mod licenses;
mod manifest;
mod suite;
mod sv_witness;
mod task;
mod trial_log;
mod validation;
pub mod varied_set;
mod window;
mod window_search;

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Duration;

use askama::Template;

pub use expected_verdicts::Origin;
pub use suite::{Suite, today};
pub use task::Form;
pub use trial_log::TrialLog;
pub use window::Window;
pub use window_search::{Search, search};

use crate::base::error::Result;
use crate::base::output::{ExistingFolder, write_folder};
use crate::base::rational::Rational;
use crate::base::resources::parallel::for_each_in_order;
use crate::compiler::emit::{Format, Property, Style, Variation};
use crate::compiler::encode::Encoding;
use crate::model::read::ReadOptions;
use collection::Collection;
use folder::{Credit, Folder};
use manifest::{Entry, Expected};

pub struct Options {
    pub suite: Suite,
    pub encodings: Vec<Encoding>,
    /// The style of the programs. `None` means the plain style, or several styles if the set is drawn at random.
    pub style: Option<Style>,
    pub properties: Vec<Property>,
    pub variation: Variation,
    pub license: Option<String>,
    pub copyright: Option<String>,
    pub read: ReadOptions,
    pub objective_bound: Option<Rational>,
    pub at_optimum: bool,
    /// Whether each name contains `ilp2bp` and a hash of the model, so that it cannot clash with a name in another set.
    pub has_unique_names: bool,
    pub window: Option<Window>,
    /// The time limit for deciding a model that has no label. It applies again to the search for a certificate.
    pub timeout: Duration,
    pub threads: usize,
    pub date: String,
    pub existing: ExistingFolder,
}

impl Options {
    /// Returns the forms in which each model is written. A model that was drawn at random has a form of its own
    /// instead.
    fn forms(&self) -> Vec<Form> {
        let style = self.style.unwrap_or_default();
        let under = |&property| self.encodings.iter().map(move |&encoding| Form { encoding, style, property });
        self.properties.iter().flat_map(under).collect()
    }
}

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
    place: String,
}

#[derive(Template)]
#[template(path = "export/description.md", escape = "none")]
struct Description<'a> {
    suite: Suite,
    kind: &'a str,
    credit: &'a Credit,
    date: &'a str,
    family: Option<String>,
    window: Option<&'a Window>,
    lines: Vec<[String; 5]>,
}

/// Writes a set to `destination`, and returns the number of its tasks. Notes and warnings are passed to `tell`.
pub fn export(origins: &[Origin], options: &Options, destination: &Path, tell: &dyn Fn(&str)) -> Result<usize> {
    write_folder(destination, options.existing, |root| {
        let folder = Folder { root, shown_as: destination };
        let credit = Credit::of(options, "");
        let suite = options.suite;
        let mut tasks = Collection::new(&folder, options, tell);
        // Nothing else may run while a tool is timed. Certificates are then searched for later, since a model that is
        // left out needs none.
        let is_timing = options.window.is_some() && matches!(origins.first(), Some(Origin::File(_)));
        let establish = |origin: &Origin| {
            let answered = expected_verdicts::establish(origin, options)?;
            answered.iter().filter(|_| !is_timing).try_for_each(|one| one.certificate(options.timeout).map(drop))?;
            Result::Ok(answered)
        };
        let threads = if is_timing { 1 } else { options.threads };
        for_each_in_order(
            origins,
            threads,
            establish,
            |_, answered: Result<Vec<expected_verdicts::ModelWithAnswer>>| {
                answered?.iter().try_for_each(|one| tasks.add(one))
            },
        )?;
        folder.write("MANIFEST.tsv", manifest::table(&tasks.entries))?;
        if suite.is_for_checkers() {
            folder.render("ilp2bp/README.md", &Readme { suite, credit: &credit })?;
        } else {
            folder.render("DESCRIPTION.md", &description(origins, options, &credit, &tasks.entries))?;
        }
        let is_drawn = matches!(origins.first(), Some(Origin::Twins(..)));
        if suite == Suite::Svcomp && !is_drawn {
            let all = vec!["ilp2bp/*.yml".to_owned()];
            tasks.categories.extend(["ILP", "ReachSafety-ILP"].map(|name| (name, all.clone())));
        }
        let has_idioms = tasks.entries.iter().any(|entry| entry.style == Style::Varied.name());
        write_for_sv_benchmarks(&folder, options, &credit, &tasks.categories, has_idioms)?;
        folder.render("README.md", &Overview { suite, place: suite.folder(&options.date) })?;
        tasks.licenses.extend(credit.licenses);
        licenses::write(&folder, &tasks.licenses, tell)?;
        benchexec::write(&folder, options, &tasks.steps)?;
        Ok(tasks.count)
    })
}

fn write_for_sv_benchmarks(
    folder: &Folder<'_>,
    options: &Options,
    credit: &Credit,
    categories: &BTreeMap<&str, Vec<String>>,
    has_idioms: bool,
) -> Result<()> {
    let suite = options.suite;
    for (name, definitions) in categories {
        folder.write(&format!("{name}.set"), format!("{}\n{}\n", credit.behind("#"), definitions.join("\n")))?;
    }
    if suite == Suite::SvcompJava {
        for (name, text) in Format::Java.record().companions {
            folder.write(&format!("common/{name}"), text)?;
        }
    }
    if suite != Suite::Svcomp {
        return Ok(());
    }
    // Idioms exercise the corner cases of the language on purpose, and compilers warn of many of those.
    let warnings = if has_idioms { "COMMON_WARNINGS := -w\n" } else { "" };
    let bits = options.variation.platform.data_model.pointer_bits();
    let makefile = format!(
        "{}\nLEVEL := ../\n\nCC.Arch := {bits}\n{warnings}\ninclude $(LEVEL)/Makefile.config\n",
        credit.behind("#")
    );
    folder.write("ilp2bp/Makefile", &makefile)?;
    if categories.keys().any(|name| name.ends_with("Witnesses")) {
        folder.write(&format!("{}/Makefile", validation::FOLDER), makefile)?;
        folder.render(&format!("{}/README.md", validation::FOLDER), &validation::Readme { credit })?;
    }
    Ok(())
}

fn description<'a>(origins: &[Origin], options: &'a Options, credit: &'a Credit, entries: &[Entry]) -> Description<'a> {
    let line = |entry: &Entry| {
        let answer = match (entry.expected, entry.certificate.is_empty()) {
            (Expected::Feasible, _) => "satisfiable",
            (_, false) => "unsatisfiable",
            (_, true) => "unsatisfiable, with no certificate",
        };
        let file = entry.file.rsplit('/').next().unwrap_or_default().to_owned();
        [file, entry.variables.to_string(), entry.rows.to_string(), answer.to_owned(), entry.seconds.clone()]
    };
    let family = match origins.first() {
        Some(Origin::Recipe(recipe, _)) => {
            Some(format!("{} (in the names, SIZE and BITS follow the family)", recipe.family.summary()))
        }
        _ => None,
    };
    let kind = match options.suite {
        Suite::Smtlib => "SMT",
        Suite::Pb => "pseudo-Boolean",
        _ => "SAT",
    };
    let lines = entries.iter().map(line).filter(|line| !line[0].is_empty()).collect();
    Description {
        suite: options.suite,
        kind,
        credit,
        date: &options.date,
        family,
        window: options.window.as_ref(),
        lines,
    }
}
