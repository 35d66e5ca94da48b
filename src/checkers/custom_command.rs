//! A checker that the user specifies by its command line, with `--with`.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use regex_lite::{Regex, RegexBuilder};

use super::competition_output::Patterns;
use super::tool_options::added_by;
use super::{Bound, Checker, Depth, Job};
use crate::base::error::{Error, Result};
use crate::base::text::quoted;
use crate::compiler::emit::{Format, Property, Protocol};

/// The file that `{property}` stands for.
pub const PROPERTY_FILE: &str = "property.prp";
/// The placeholder for the options that `stress` draws. If the command lacks it, the options are appended.
const OPTIONS: &str = "{options}";
/// The characters that may separate an option from a path within one argument.
const SEPARATORS: [char; 3] = ['=', ':', ','];

/// Any model checker or SAT solver that follows the output conventions of its competition.
///
/// The command is split into words as a shell would split it, but runs without a shell, in a temporary folder.
/// `{program}` stands for the program's file, which is appended if the command does not mention it. `{certificate}`
/// stands for a file that the tool may write its witness or certificate to, and `{property}` for SV-COMP's property
/// file. `{steps}` is the completeness depth, and `{unwind}` is one more than that. Words such as `VAR=x` before the
/// executable set environment variables.
///
/// ```
/// use ilp2bp::{CheckOptions, ExternalTool, Format, Model, ReadOptions, Verdict};
///
/// let mut options = CheckOptions::default();
/// options.with = Some(ExternalTool::new("sh -c 'echo s UNSATISFIABLE'", Format::Dimacs)?);
/// options.presolve = false;
/// let model = Model::parse("x + y = 3", &ReadOptions::default())?;
/// // Without a certificate, the tool's "unsatisfiable" is not believed.
/// assert_eq!(ilp2bp::check(&model, &options)?.verdict(), Verdict::Unknown);
/// # Ok::<(), ilp2bp::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ExternalTool {
    pub(super) name: &'static str,
    pub(super) executable: PathBuf,
    words: Vec<String>,
    variables: Vec<(String, String)>,
    pub(super) format: Format,
    pub(super) patterns: Patterns,
    /// C code that defines the target and the nondeterministic choices for this tool.
    pub(super) prelude: Option<String>,
    /// Whether ilp2bp wrote the command, which therefore has no fixed bound.
    pub(super) has_our_command: bool,
    /// The cached results of testing the command's bound. Clones share them, so a run on many models tests it once.
    bounds: Arc<Mutex<Vec<(BoundQuestion, Bound)>>>,
}

/// The key of a cached bound test: whether the program has a loop, and the property that is checked.
type BoundQuestion = (bool, Property);

fn whole_path(word: &str) -> Option<String> {
    let path = Path::new(word);
    // A bare `.` means the folder in which the tool runs.
    let is_folder = (word.starts_with("./") || word.starts_with("../")) && word.len() > 2 && path.is_dir();
    let is_users = is_folder || (word.contains(['/', '.']) && path.is_file());
    std::path::absolute(path).ok().filter(|_| is_users)?.into_os_string().into_string().ok()
}

/// Makes the paths in an argument absolute, because the tool runs in another folder. An inline script is left as it is.
fn anchored(word: &str) -> String {
    let anchored_part = |part: &str| {
        let path = part.trim_end_matches(SEPARATORS);
        whole_path(path).map_or_else(|| part.to_owned(), |whole| whole + &part[path.len()..])
    };
    let is_script = word.split(SEPARATORS).next().is_some_and(|option| option.contains(char::is_whitespace));
    match whole_path(word) {
        Some(whole) => whole,
        None if is_script => word.to_owned(),
        None => word.split_inclusive(SEPARATORS).map(anchored_part).collect(),
    }
}

fn as_assignment(word: &str) -> Option<(String, String)> {
    let (name, value) = word.split_once('=')?;
    let is_name = name.starts_with(|c: char| !c.is_ascii_digit())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    is_name.then(|| (name.to_owned(), anchored(value)))
}

fn compiled(pattern: &str) -> Result<Regex> {
    let built = RegexBuilder::new(pattern).multi_line(true).crlf(true).build();
    built.map_err(|error| Error::new(format!("{} is not a valid regular expression: {error}", quoted(pattern))))
}

impl ExternalTool {
    /// Creates a tool that is run by `command`, and is given its programs in `format`.
    ///
    /// # Errors
    /// Fails if the command is empty, has an unclosed quote, or names no executable.
    pub fn new(command: &str, format: Format) -> Result<ExternalTool> {
        let refuse = |cause: String| Error::new(format!("the command {} {cause}", quoted(command)));
        let mut words = shell_words::split(command).map_err(|_| refuse("has a quote that is not closed".to_owned()))?;
        let variables: Vec<(String, String)> = words.iter().map_while(|word| as_assignment(word)).collect();
        words.drain(..variables.len());
        if words.is_empty() {
            return Err(refuse("is empty".to_owned()));
        }
        if command.contains("{property}") && format.record().protocol != Protocol::SvComp {
            return Err(refuse(format!("has {{property}}, but the format {} has no property file", format.name())));
        }
        if let Some(operator) = words.iter().find(|word| matches!(&word[..], "|" | ">" | "<" | "&&" | ";" | "2>&1")) {
            return Err(refuse(format!("has `{operator}`, but runs without a shell; put it in sh -c '...'")));
        }
        let first = words.remove(0);
        let own_path = variables.iter().rfind(|(name, _)| name == "PATH").map(|(_, value)| value.into());
        let found =
            which::which_in(&first, own_path.or(std::env::var_os("PATH")), std::env::current_dir()?).map_err(|_| {
                refuse(format!("cannot run: no executable {} was found", quoted(&first))).for_missing_executable()
            })?;
        if !words.iter().any(|word| word.contains("{program}")) {
            words.push("{program}".to_owned());
        }
        let name = first.rsplit('/').next().unwrap_or_default();
        Ok(ExternalTool {
            // The name is leaked, because engine names are static and a process creates few tools.
            name: crate::base::text::printable(name).to_string().leak(),
            executable: std::path::absolute(found)?,
            words: words.iter().map(|word| anchored(word)).collect(),
            variables,
            format,
            patterns: Patterns::default(),
            prelude: None,
            has_our_command: false,
            bounds: Arc::default(),
        })
    }

    /// Sets the regular expressions that recognise the two verdicts. They are matched against each line of output.
    pub(crate) fn answering(self, reachable: Option<&str>, unreachable: Option<&str>) -> Result<ExternalTool> {
        let reachable = reachable.map(compiled).transpose()?;
        let unreachable = unreachable.map(compiled).transpose()?;
        Ok(ExternalTool { patterns: Patterns { reachable, unreachable }, ..self })
    }

    /// Returns whether the user has given a regular expression for a verdict.
    pub(crate) fn has_patterns(&self) -> bool {
        self.patterns.are_given()
    }

    pub(crate) fn set_prelude(&mut self, prelude: &str) -> Result<()> {
        if self.format != Format::C {
            return Err(Error::new("--prelude is for the format c"));
        }
        self.prelude = Some(prelude.to_owned());
        Ok(())
    }

    /// Creates a tool that runs a known checker with other arguments than its adapter's. Its output is read by the
    /// conventions of `format`.
    pub(crate) fn of_checker(checker: &Checker, arguments: &str, format: Format) -> Result<ExternalTool> {
        let executable = checker.locate().map_err(|cause| Error::about(checker.name, cause))?;
        let words = super::words(arguments);
        let patterns = Patterns::default();
        Ok(ExternalTool {
            name: checker.name,
            executable,
            words,
            variables: Vec::new(),
            format,
            patterns,
            prelude: None,
            has_our_command: true,
            bounds: Arc::default(),
        })
    }

    pub(super) fn identity(&self) -> String {
        let ExternalTool { name, executable, words, variables, format, patterns, .. } = self;
        let mut identity = format!(
            "ExternalTool {{ name: {name:?}, executable: {executable:?}, words: {words:?}, format: {format:?} }}"
        );
        if !variables.is_empty() || patterns.are_given() {
            let patterns = [&patterns.reachable, &patterns.unreachable].map(|own| own.as_ref().map(Regex::as_str));
            identity += &format!(" {variables:?} {patterns:?}");
        }
        identity
    }

    pub(super) fn known_bound(&self, question: BoundQuestion) -> Option<Bound> {
        let bounds = self.bounds.lock().unwrap_or_else(PoisonError::into_inner);
        bounds.iter().find(|entry| entry.0 == question).map(|entry| entry.1.clone())
    }

    pub(super) fn remember_bound(&self, question: BoundQuestion, bound: Bound) {
        self.bounds.lock().unwrap_or_else(PoisonError::into_inner).push((question, bound));
    }

    pub(crate) fn mentions(&self, placeholder: &str) -> bool {
        let values = self.variables.iter().map(|(_, value)| value);
        self.words.iter().chain(values).any(|word| word.contains(placeholder))
    }

    /// Returns the command with unwinding assertions switched on, or `None` if it does not switch them off. CBMC
    /// reports a missing function body only when they are on.
    pub(crate) fn with_unwinding_assertions(&self) -> Option<ExternalTool> {
        let words: Vec<String> =
            self.words.iter().map(|word| word.replace("--no-unwinding-assertions", "--unwinding-assertions")).collect();
        (words != self.words).then(|| ExternalTool { words, ..self.clone() })
    }

    /// Returns the command without the option at index `number` and the values that follow it, or `None` if there is no
    /// such option.
    pub(crate) fn without_option(&self, number: usize) -> Option<ExternalTool> {
        let is_option = |word: &String| word.starts_with(['-', '/']) && !Path::new(word).exists();
        let is_value = |word: &&String| !is_option(word) && !word.contains("{program}") && *word != OPTIONS;
        let first = (0..self.words.len()).filter(|&position| is_option(&self.words[position])).nth(number)?;
        let values = self.words[first + 1..].iter().take_while(is_value).count();
        let mut words = self.words.clone();
        words.drain(first..=first + values);
        Some(ExternalTool { words, bounds: Arc::default(), ..self.clone() })
    }

    /// Returns an option of the command that limits the search depth regardless of what each program needs.
    pub(crate) fn fixed_depth(&self) -> Option<&'static str> {
        let is_given =
            |option: &&str| self.words.iter().flat_map(|word| word.split([' ', '=', ':'])).any(|word| word == *option);
        let found =
            ["--unwind", "--unwindset", "/loopUnroll"].into_iter().find(is_given).filter(|_| !self.takes_a_depth());
        found.or(["--depth", "--partial-loops"].into_iter().find(is_given))
    }

    /// Returns whether added options would reach the tool. Appended after an inline script, they would not.
    pub(crate) fn takes_options(&self) -> bool {
        self.mentions(OPTIONS) || self.words.iter().any(|word| word == "{program}")
    }

    pub(super) fn takes_a_depth(&self) -> bool {
        self.mentions("{steps}") || self.mentions("{unwind}")
    }

    fn filled(&self, word: &str, job: &Job<'_>) -> String {
        let word = word.replace("{program}", job.file).replace("{property}", PROPERTY_FILE);
        let word = word.replace(OPTIONS, &shell_words::join(added_by(job.options)));
        let word = word.replace("{certificate}", self.format.record().certificate_file);
        match job.depth {
            Depth::UpTo(_) => word
                .replace("{steps}", &(job.unwindings() - 1).to_string())
                .replace("{unwind}", &job.unwindings().to_string()),
            Depth::Any => word,
        }
    }

    pub(super) fn arguments(&self, job: &Job<'_>) -> Vec<String> {
        let options = added_by(job.options);
        let filled = |word: &String| if word == OPTIONS { options.clone() } else { vec![self.filled(word, job)] };
        let rest = options.iter().filter(|_| !self.mentions(OPTIONS)).cloned();
        self.words.iter().flat_map(filled).chain(rest).collect()
    }

    pub(super) fn variables(&self, job: Option<&Job<'_>>) -> Vec<(String, String)> {
        let filled = |value: &String| job.map_or_else(|| value.clone(), |job| self.filled(value, job));
        self.variables.iter().map(|(name, value)| (name.clone(), filled(value))).collect()
    }
}
