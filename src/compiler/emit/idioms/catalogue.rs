//! Reads files of idioms: those that are built into the binary, and the user's.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::definition::{Definition, Standing};
use super::definition_rules::{Flaw, validate};
use super::idiom::Idiom;
use super::placeholders::Placeholder;
use super::tokens::top_level;
use crate::base::error::{Error, Fault, Parsed, Result, offset_in};
use crate::base::text::quoted;

/// The name that selects all idioms for threads, which are spread over several groups.
const ALL_FOR_THREADS: &str = "threads";

macro_rules! files {
    ($($folder:literal: [$($name:literal),*],)*) => {
        [$($(include_str!(concat!("../../../../templates/idioms/", $folder, "/", $name, ".toml")),)*)*]
    };
}

static BUILT_IN: LazyLock<Vec<&'static Idiom>> = LazyLock::new(|| {
    let files = files! {
        "c": [
            "conversions", "constants", "expressions", "pointers", "calls", "declarations", "initialisers",
            "statements", "homes", "copies", "library", "gnu",
            "locks", "lifetimes", "thread-data", "signals"
        ],
        "java": ["promotions", "arrays", "objects", "exceptions", "statements", "homes"],
        "verilog": ["widths", "selects", "statements", "registers"],
        "promela": ["values", "homes", "statements", "threads"],
        "btor2": ["logic", "arithmetic", "shifts", "arrays"],
        "horn": ["terms", "predicates"],
    };
    let mut idioms = Vec::new();
    for text in files {
        let read = read_file(text, &idioms, true);
        idioms.extend(read.unwrap_or_else(|fault| panic!("{}", fault.locate("a built-in file of idioms", text))));
    }
    idioms
});

/// A file of idioms. The keys at its top are defaults for each idiom that does not state its own.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    language: Option<String>,
    group: Option<String>,
    standing: Option<Standing>,
    #[serde(default)]
    idiom: Vec<Spanned<Definition>>,
}

pub fn built_in() -> &'static [&'static Idiom] {
    &BUILT_IN
}

/// Reads a user's file of idioms. Their names must differ from those of the `known` idioms.
pub fn read_idioms(text: &str, known: &[&'static Idiom]) -> Parsed<Vec<&'static Idiom>> {
    read_file(text, known, false)
}

fn read_file(text: &str, known: &[&'static Idiom], is_built_in: bool) -> Parsed<Vec<&'static Idiom>> {
    let malformed = |error: toml::de::Error| Fault {
        offset: error.span().map_or(0, |span| span.start),
        message: error.message().trim().replace('\n', "; "),
    };
    let file: File = toml::from_str(text).map_err(malformed)?;
    if file.idiom.is_empty() {
        return Err(Fault {
            offset: 0,
            message: "it has no idiom; each one starts with a line `[[idiom]]`".to_owned(),
        });
    }
    let starts: Vec<usize> = file.idiom.iter().map(|entry| entry.span().start).chain([text.len()]).collect();
    let mut idioms: Vec<&'static Idiom> = Vec::new();
    for (entry, ends) in file.idiom.into_iter().zip(starts.windows(2)) {
        let mut definition = entry.into_inner();
        definition.language = definition.language.or(file.language.clone());
        definition.group = definition.group.or(file.group.clone());
        definition.standing = definition.standing.or(file.standing);
        let locate = |flaw: Flaw| Fault {
            offset: offset_in(text, place_of(&flaw, &text[ends[0]..ends[1]])),
            message: flaw.message,
        };
        let idiom = validate(definition, is_built_in).map_err(locate)?;
        require_new_names(&idiom, known.iter().chain(&idioms).copied()).map_err(locate)?;
        if !is_built_in {
            require_own_globals(&idiom).map_err(locate)?;
        }
        idioms.push(Box::leak(Box::new(idiom)));
    }
    Ok(idioms)
}

/// Locates a flaw in an idiom's text. Returns the text from the offending words on, or else from their key on, or else
/// all of it.
fn place_of<'a>(flaw: &Flaw, entry: &'a str) -> &'a str {
    let has_key =
        |line: &&str| line.strip_prefix(flaw.key).is_some_and(|rest| rest.trim_start().starts_with(['=', '.']));
    let line = entry.lines().map(str::trim_start).find(has_key);
    let from_key = &entry[line.map_or(0, |line| offset_in(entry, line))..];
    &from_key[from_key.find(&flaw.words).unwrap_or(0)..]
}

/// Checks that the idiom's name and group clash with no other, because `--idioms` takes the names of both alike.
fn require_new_names<'a>(idiom: &Idiom, others: impl Iterator<Item = &'a Idiom>) -> Result<(), Flaw> {
    for other in others {
        if other.name == idiom.name || other.group == idiom.name {
            let owner = if other.is_built_in { "a built-in" } else { "another" };
            return Err(Flaw::at("name", format!("{} is the name of {owner} idiom or group", quoted(idiom.name))));
        }
        if other.name == idiom.group {
            return Err(Flaw::at("group", format!("{} is the name of an idiom", quoted(idiom.group))));
        }
    }
    Ok(())
}

/// Refuses global names that may clash with the numbered names of programs and built-in idioms, such as `f1` and
/// `stage2`.
fn require_own_globals(idiom: &Idiom) -> Result<(), Flaw> {
    let is_taken = |name: &&str| {
        let stem = name.trim_end_matches(|last: char| last.is_ascii_digit());
        let numbered = format!("{stem}{}", Placeholder::Id.text());
        let is_numbered = stem != *name && stem.starts_with(char::is_alphabetic);
        let mut texts = built_in().iter().flat_map(|other| other.texts());
        is_numbered && (stem.len() == 1 || texts.any(|text| text.contains(&numbered)))
    };
    let Some(name) = top_level(&idiom.definition.outside).find(is_taken) else { return Ok(()) };
    let message = format!("{} may clash with a numbered name of the program; choose another name", quoted(name));
    Err(Flaw { key: "outside", words: name.to_owned(), message })
}

/// Returns a file from which `read_idioms` reads these idioms again.
pub fn to_toml(idioms: &[&Idiom]) -> Result<String> {
    #[derive(Serialize)]
    struct Written<'a> {
        idiom: Vec<&'a Definition>,
    }
    let idiom = idioms.iter().map(|idiom| &idiom.definition).collect();
    toml::to_string(&Written { idiom }).map_err(Error::internal)
}

/// Returns those of `idioms` that have one of these names, or are in one of these groups.
pub fn select(idioms: &[&'static Idiom], names: &[String]) -> Result<Vec<&'static Idiom>> {
    let is_called = |idiom: &Idiom, name: &str| {
        idiom.name == name || idiom.group == name || (name == ALL_FOR_THREADS && idiom.is_for_threads())
    };
    if let Some(unknown) = names.iter().find(|name| !idioms.iter().any(|idiom| is_called(idiom, name))) {
        let advice = "`ilp2bp idioms list` shows them";
        return Err(Error::new(format!("there is no idiom and no group {}; {advice}", quoted(unknown))));
    }
    Ok(idioms.iter().copied().filter(|idiom| names.iter().any(|name| is_called(idiom, name))).collect())
}
