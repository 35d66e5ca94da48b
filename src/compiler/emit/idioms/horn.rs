//! Applies idioms to Horn clauses. They are identities on integers and on formulas, and extra predicates.

use std::cell::Cell;
use std::ops::RangeInclusive;

use super::definition::Template;
use super::idiom::Idiom;
use super::placeholders::occurrences;
use super::variation::Variation;
use crate::base::sexpr::Forest;
use crate::base::text::quoted;
use crate::compiler::emit::format::Format;
use crate::compiler::emit::targets::horn::{ClauseStyle, ExtraPredicate};

/// At each term, an idiom is used with a probability of one in this number.
const ODDS: usize = 5;
/// The only placeholder of these templates. `FACTORS` has its values.
const FACTOR: &str = "${factor}";
const FACTORS: RangeInclusive<i64> = 2..=9;
const EXAMPLE_FACTOR: &str = "3";

pub(super) fn check_template(idiom: &Idiom) -> Result<(), String> {
    let (Template::Term(text) | Template::Formula(text)) = &idiom.template else { return Ok(()) };
    if let Some((other, _)) = occurrences(text).find(|(written, _)| *written != FACTOR) {
        return Err(format!("{} is not a placeholder; Horn clauses have only `{FACTOR}`", quoted(other)));
    }
    let forest = Forest::parse(text).map_err(|fault| fault.message)?;
    if forest.roots().count() != 1 || text.contains(';') {
        return Err("it must be one S-expression, with no comment".to_owned());
    }
    Ok(())
}

pub(super) fn example(idiom: &Idiom) -> String {
    match &idiom.template {
        Template::Predicate(predicate) => format!("(declare-fun {} (Int Int) Bool)", predicate.name()),
        template => template.texts().concat().replace(FACTOR, EXAMPLE_FACTOR).replace(['\n', '\t'], " "),
    }
}

/// Returns the sort of `v`, and each instance of the template, which must equal `v`. An extra predicate has no
/// instances.
pub fn instances(idiom: &Idiom) -> (&'static str, Vec<String>) {
    let with_each_factor = |text: &str| FACTORS.map(|factor| text.replace(FACTOR, &factor.to_string())).collect();
    match &idiom.template {
        Template::Term(text) => ("Int", with_each_factor(text)),
        Template::Formula(text) => ("Bool", with_each_factor(text)),
        _ => ("Bool", Vec::new()),
    }
}

pub struct Varied<'a> {
    variation: &'a Variation,
    swarm: Vec<&'static Idiom>,
    site: Cell<usize>,
}

impl<'a> Varied<'a> {
    pub fn new(variation: &'a Variation) -> Varied<'a> {
        Varied { variation, swarm: variation.swarm(Format::Chc), site: Cell::new(0) }
    }

    fn with_idioms(&self, mut term: String, is_integer: bool) -> String {
        self.site.set(self.site.get() + 1);
        for (idiom, mut random) in self.variation.drawn_at(&self.swarm, self.site.get(), ODDS) {
            if let (Template::Term(text), true) | (Template::Formula(text), false) = (&idiom.template, is_integer) {
                let factor = random.between(*FACTORS.start(), *FACTORS.end());
                term = format!("(let ((v {term})) {})", text.replace(FACTOR, &factor.to_string()));
            }
        }
        term
    }
}

impl ClauseStyle for Varied<'_> {
    fn integer(&self, term: String) -> String {
        self.with_idioms(term, true)
    }

    fn formula(&self, formula: String) -> String {
        self.with_idioms(formula, false)
    }

    fn has(&self, predicate: ExtraPredicate) -> bool {
        self.swarm.iter().any(|idiom| idiom.definition.predicate == Some(predicate))
    }
}
