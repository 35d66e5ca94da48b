//! Turns a definition into an idiom, or reports what is wrong with it. Expansion cannot fail on an idiom that passes
//! these checks.

use clap::ValueEnum;

use super::definition::{Definition, Feature, Standing, Template};
use super::idiom::{Idiom, Role};
use super::languages::LanguageRules;
use super::placeholders::{self, Placeholder, Source};
use super::tokens::{tokens, top_level};
use super::{btor2, horn};
use crate::base::text::quoted;
use crate::compiler::emit::format::Format;
use crate::compiler::emit::platform::{DataModel, Platform};
use crate::compiler::emit::tree::{ANY_VALUE, Span};

/// The prefix of a tool's options in a finding's id, which tells them apart from idioms.
pub const OPTION_PREFIX: &str = "opt-";
const DEFAULT_GROUP: &str = "user";
/// The length of a name is limited, because it becomes part of a folder's name.
const MAX_NAME_LENGTH: usize = 60;
const MAX_TABLE_LENGTH: i128 = 1024;

/// An error in an idiom's definition, with its location in the idiom's text.
pub struct Flaw {
    pub key: &'static str,
    /// The offending words within the key's value, or an empty string.
    pub words: String,
    pub message: String,
}

impl Flaw {
    pub fn at(key: &'static str, message: impl Into<String>) -> Flaw {
        Flaw { key, words: String::new(), message: message.into() }
    }
}

fn require(holds: bool, key: &'static str, message: &str) -> Result<(), Flaw> {
    if holds { Ok(()) } else { Err(Flaw::at(key, message)) }
}

fn name_of(key: &'static str, name: &str) -> Result<&'static str, Flaw> {
    let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
    let starts_well = name.starts_with(|first: char| first.is_ascii_alphanumeric());
    let rule = format!(
        "a {key} has up to {MAX_NAME_LENGTH} letters, digits, `-` and `_`, and starts with a letter or a digit"
    );
    require(is_plain && starts_well && name.len() <= MAX_NAME_LENGTH, key, &rule)?;
    Ok(name.to_owned().leak())
}

/// Returns the keys of the templates that a language has.
fn template_keys(format: Format) -> &'static [&'static str] {
    match format {
        Format::C => &[
            "body",
            "expression",
            "representation",
            "container",
            "storage",
            "statement",
            "loop",
            "switch",
            "lock",
            "thread",
        ],
        Format::Java => &["body", "expression", "representation", "container", "storage", "statement", "loop"],
        Format::Verilog => &["body", "register"],
        Format::Promela => &["expression", "representation", "container", "storage", "statement", "lock", "thread"],
        Format::Btor2 => &["term", "law"],
        Format::Chc => &["term", "formula", "predicate"],
        Format::Boogie | Format::Aiger | Format::AigerAscii | Format::Dimacs => &[],
    }
}

fn format_of(definition: &Definition) -> Result<Format, Flaw> {
    let format = definition.language.as_ref().and_then(|name| Format::from_str(name, true).ok());
    let advice = "an idiom needs a `language`, which is c, java, verilog, promela, btor2 or chc";
    format.filter(|&format| !template_keys(format).is_empty()).ok_or_else(|| Flaw::at("language", advice))
}

fn template_of(definition: &Definition, format: Format) -> Result<(&'static str, Template), Flaw> {
    let keys = template_keys(format);
    let mut templates = definition.templates();
    let rule = format!("an idiom in {} has exactly one of the keys {}", format.name(), keys.join(", "));
    match templates.pop() {
        Some((key, template)) if templates.is_empty() && keys.contains(&key) => Ok((key, template)),
        Some((key, _)) => Err(Flaw::at(key, rule)),
        None => Err(Flaw::at("name", rule)),
    }
}

fn range_of(definition: &Definition, format: Format) -> Result<Span, Flaw> {
    let widest = LanguageRules::of(format).map_or(ANY_VALUE, |rules| rules.widest_range);
    let range = match definition.range.as_deref() {
        None => return Ok(widest),
        Some(&[least, greatest]) if least <= greatest => [i128::from(least).max(ANY_VALUE[0]), greatest.into()],
        Some(_) => return Err(Flaw::at("range", "a range is the least value and then the greatest, as in [0, 255]")),
    };
    let rule = format!("a range in {} lies within [{}, {}]", format.name(), widest[0], widest[1]);
    require(widest[0] <= range[0] && range[0] <= range[1] && range[1] <= widest[1], "range", &rule)?;
    Ok(range)
}

pub fn validate(definition: Definition, is_built_in: bool) -> Result<Idiom, Flaw> {
    let format = format_of(&definition)?;
    let (key, template) = template_of(&definition, format)?;
    let implied_standing =
        if definition.assumes.is_empty() { Standing::Standard } else { Standing::ImplementationDefined };
    let idiom = Idiom {
        name: name_of("name", &definition.name)?,
        group: name_of("group", definition.group.as_deref().unwrap_or(DEFAULT_GROUP))?,
        format,
        standing: definition.standing.unwrap_or(implied_standing),
        range: range_of(&definition, format)?,
        is_built_in,
        definition,
        template,
    };
    require(
        !idiom.name.starts_with(OPTION_PREFIX),
        "name",
        "a name cannot start with `opt-`, which marks an option in a finding's id",
    )?;
    require(idiom.name != idiom.group, "name", "an idiom's name must differ from that of its group")?;
    check_fields(&idiom, key)?;
    match (LanguageRules::of(format), format) {
        (Some(rules), _) => check_code(&idiom, key, rules)?,
        (None, Format::Btor2) => btor2::check_template(&idiom).map_err(|cause| Flaw::at(key, cause))?,
        (None, _) => horn::check_template(&idiom).map_err(|cause| Flaw::at(key, cause))?,
    }
    Ok(idiom)
}

/// Refuses the fields that would have no effect, so that nobody relies on them.
fn check_fields(idiom: &Idiom, template_key: &str) -> Result<(), Flaw> {
    let definition = &idiom.definition;
    let is_c = idiom.format == Format::C;
    let has_tree = LanguageRules::of(idiom.format).is_some();
    let takes_a_value =
        has_tree && !["statement", "loop", "switch", "register", "lock", "thread"].contains(&template_key);
    let fields = [
        ("assumes", !definition.assumes.is_empty(), is_c),
        ("headers", !definition.headers.is_empty(), is_c),
        ("calls", !definition.calls.is_empty(), is_c),
        ("outside", !definition.outside.is_empty(), has_tree && template_key != "register"),
        ("range", definition.range.is_some(), takes_a_value),
        ("generator", definition.generator.is_some(), has_tree),
        ("opaque", definition.opaque, template_key == "body"),
        ("tabulated", definition.tabulated, template_key == "body"),
        ("table", definition.table.is_some(), definition.tabulated),
        ("may_run_for_ever", definition.may_run_for_ever, template_key == "loop"),
        ("costly", definition.costly, idiom.format == Format::Btor2),
    ];
    for (key, is_given, applies) in fields {
        let cause = format!("`{key}` does not apply to this `{template_key}` in {}", idiom.format.name());
        require(applies || !is_given, key, &cause)?;
    }
    let suits_threads = matches!(
        (idiom.format, idiom.role()),
        (_, Role::Lock | Role::Thread) | (Format::C, Role::Storage | Role::Identity)
    );
    let rule = "an idiom for threads is a `lock` or a `thread`, or in C a `storage`, an `expression` or a `body` without `${inner}`";
    require(suits_threads || !idiom.is_for_threads(), "uses", rule)?;
    require(
        template_key == "storage" || !idiom.uses(Feature::ThreadLocal),
        "uses",
        "only a `storage` can be thread-local",
    )?;
    let is_concurrent = ["pthread_create", "thrd_create"].iter().any(|name| idiom.names(name));
    let rule = "it starts a thread, so it must state uses = [\"threads\"]";
    require(idiom.is_for_threads() || !is_concurrent, "name", rule)?;
    let has_platform = DataModel::ALL.into_iter().any(|data_model| idiom.holds_on(Platform::x86(data_model)));
    require(has_platform, "assumes", "an idiom cannot assume both `lp64` and `ilp32`")?;
    let is_header = |name: &String| {
        !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"./_-".contains(&byte))
    };
    require(
        definition.headers.iter().all(is_header),
        "headers",
        "a header is named without brackets, as in \"math.h\"",
    )?;
    require(
        definition.calls.iter().all(|name| tokens(name) == [name]),
        "calls",
        "a function is named without its parameters",
    )?;
    if definition.tabulated {
        let length = idiom.range[1] - idiom.range[0] + 1;
        let rule = format!("a tabulated idiom needs a `range` of at most {MAX_TABLE_LENGTH} values");
        require(length <= MAX_TABLE_LENGTH, if definition.range.is_some() { "range" } else { "tabulated" }, &rule)?;
        let is_whole = definition.table.as_ref().is_none_or(|table| table.len() as i128 == length);
        require(is_whole, "table", "a table has one entry for each value of the range")?;
    }
    Ok(())
}

/// Returns the placeholders that stand for parts of the program in this kind of template.
fn program_parts(template: &Template) -> &'static [Placeholder] {
    use Placeholder::*;
    match template {
        Template::Expression(_) => &[Value],
        Template::Body(_) => &[Value, Function, Inner, InnerInitialiser, InnerLiteral, Read, Write],
        Template::Representation(_) => &[Value, Object],
        Template::Container(_) => &[Value, Object, Inner, InnerInitialiser, InnerLiteral],
        Template::Storage(_) => &[Variable, Inner, InnerInitialiser, InnerLiteral],
        Template::Statement(_) => &[Statement],
        Template::Loop(_) => &[Condition, Body],
        Template::Switch(_) => &[Selector, Cases, Default, Label, Statement],
        Template::Lock(_) => &[Label],
        Template::Thread(_) => &[Function, Label],
        Template::Register(_) => &[Next, Current, Initial, Bits],
        Template::Term(_) | Template::Law(_) | Template::Formula(_) | Template::Predicate(_) => &[],
    }
}

/// Returns the placeholders that must occur exactly once, each with the text that must contain it.
fn single_parts(template: &Template) -> Vec<(&str, Placeholder)> {
    match template {
        Template::Expression(text) => vec![(text, Placeholder::Value)],
        Template::Statement(text) => vec![(text, Placeholder::Statement)],
        Template::Loop(text) => vec![(text, Placeholder::Body)],
        Template::Switch(own) => {
            vec![
                (&own.whole, Placeholder::Cases),
                (&own.whole, Placeholder::Default),
                (&own.case, Placeholder::Statement),
            ]
        }
        _ => Vec::new(),
    }
}

fn check_code(idiom: &Idiom, template_key: &'static str, rules: &LanguageRules) -> Result<(), Flaw> {
    if let Some(generator) = &idiom.definition.generator {
        let cause = format!("the generators of this language are: {}", rules.generators.join(", "));
        require(rules.generators.contains(&&**generator), "generator", &cause)?;
    }
    let own_texts = idiom.template.texts().into_iter().map(|text| (template_key, text));
    for (key, text) in [("outside", &*idiom.definition.outside)].into_iter().chain(own_texts) {
        for (written, behind) in placeholders::occurrences(text) {
            let flaw = |cause: String| Flaw {
                key,
                words: written.to_owned(),
                message: format!("{} {cause}", quoted(written)),
            };
            let placeholder = Placeholder::written_as(written).ok_or_else(|| flaw(placeholders::unknown()))?;
            check_placeholder(idiom, placeholder, behind, rules).map_err(flaw)?;
        }
    }
    // These templates are put within a line, so a line comment would hide the code after them.
    for text in idiom.template.texts().into_iter().filter(|_| !matches!(idiom.template, Template::Body(_))) {
        let ends_in_comment = tokens(&format!("{} rest", text.trim_end())).last() != Some(&"rest");
        require(!ends_in_comment, template_key, "this template cannot end in a comment with `//`; use `/* */`")?;
    }
    for (text, placeholder) in single_parts(&idiom.template) {
        let count = placeholders::in_text(text).filter(|own| *own == placeholder).count();
        require(count == 1, template_key, &format!("this template must have `{}` exactly once", placeholder.text()))?;
    }
    Ok(())
}

/// Checks that the idiom may use this placeholder. `behind` is the text that follows the placeholder.
fn check_placeholder(
    idiom: &Idiom,
    placeholder: Placeholder,
    behind: &str,
    rules: &LanguageRules,
) -> Result<(), String> {
    let has_argument = behind.starts_with('(') && top_level(behind).next() == Some(")");
    match placeholder.source() {
        Source::Use => Ok(()),
        Source::Program if !program_parts(&idiom.template).contains(&placeholder) => {
            Err("has no meaning in this kind of template".to_owned())
        }
        _ if idiom.definition.tabulated && ![Placeholder::Value, Placeholder::Function].contains(&placeholder) => {
            Err("varies from use to use, so a tabulated idiom cannot have it".to_owned())
        }
        _ if matches!(placeholder, Placeholder::Read | Placeholder::Write) && !has_argument => {
            Err("must be followed by its object in parentheses".to_owned())
        }
        Source::Program => Ok(()),
        Source::Drawn(_) => placeholders::check_drawable(placeholder, idiom, rules),
    }
}
