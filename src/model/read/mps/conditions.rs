//! This module parses the sections `SOS` and `INDICATORS` of an MPS file.

use indexmap::IndexMap;

use crate::base::error::{Parsed, fault};
use crate::base::rational::Rational;
use crate::base::text::quoted;
use crate::model::conditions::Arrow;
use crate::model::read::builder::{ModelBuilder, ordered_width};
use crate::model::read::decimal::Decimal;

struct Set<'a> {
    name: Option<&'a str>,
    width: usize,
    /// Each member's weight, if it has one, and its variable.
    members: Vec<(Option<Rational>, usize)>,
    offset: usize,
}

struct IndicatorLine {
    variable: usize,
    value: Rational,
    arrow: Arrow,
    offset: usize,
}

#[derive(Default)]
pub struct Conditions<'a> {
    sets: Vec<Set<'a>>,
    /// The indicators, keyed by the name of their row.
    indicators: IndexMap<&'a str, IndicatorLine>,
}

/// The codes that CPLEX writes for `->`, `<-` and `<->`.
const ARROWS: [(&str, Arrow); 3] = [("IF", Arrow::If), ("OI", Arrow::OnlyIf), ("FF", Arrow::Both)];

impl Set<'_> {
    /// Adds the set to the model. Members without weights keep the order of their lines.
    fn add_to(self, builder: &mut ModelBuilder) -> Parsed<()> {
        let weighted = self.members.iter().filter(|member| member.0.is_some()).count();
        if weighted != 0 && weighted != self.members.len() {
            return fault(self.offset, "only some members of this set have a weight, so their order is undefined");
        }
        let places = self.members.into_iter().enumerate();
        let members = places.map(|(place, (weight, variable))| (weight.unwrap_or_else(|| place.into()), variable));
        builder.add_ordered_set(self.name, self.width, members.collect(), self.offset)
    }
}

fn column_named(builder: &ModelBuilder, name: &str, offset: usize) -> Parsed<usize> {
    let missing = || fault(offset, format!("there is no column {} in `COLUMNS`", quoted(name)));
    builder.model.variables.get_index_of(name).map_or_else(missing, Ok)
}

impl<'a> Conditions<'a> {
    /// Reads a line that opens a set or gives a member. A member may be followed by its weight, and in that case may be
    /// preceded by the set's name.
    pub fn read_set_line(&mut self, line: &'a str, builder: &ModelBuilder, offset: usize) -> Parsed<()> {
        let words: Vec<&str> = line.split_ascii_whitespace().collect();
        let is_column = |name: &str| builder.model.variables.contains_key(name);
        let is_indented = line.starts_with("    ");
        let member = match words[..] {
            [name, weight] | [_, name, weight] if is_column(name) && Decimal::parse(weight, 0).is_ok() => {
                Some((name, Some(weight)))
            }
            [name] if is_column(name) && (is_indented || ordered_width(name).is_none()) => Some((name, None)),
            [pair] | [_, pair] => {
                pair.rsplit_once(':').filter(|(name, _)| is_column(name)).map(|(name, weight)| (name, Some(weight)))
            }
            _ => None,
        };
        // A set may have the same name as a column and be followed by a priority, so that it looks like a member.
        let width = ordered_width(words[0]).filter(|_| member.is_none() || words.len() == 3 && !is_indented);
        match (width, member, self.sets.last_mut()) {
            (Some(width), ..) => {
                let name = match words[1..] {
                    ["SOS", name, ..] | [name, ..] => Some(name),
                    [] => None,
                };
                self.sets.push(Set { name, width, members: Vec::new(), offset });
            }
            (None, Some((name, weight)), Some(set)) => {
                let weight = weight.map(|weight| Decimal::parse(weight, offset)).transpose()?;
                set.members.push((weight.map(|weight| weight.exact()), column_named(builder, name, offset)?));
            }
            _ => return fault(offset, "expected `S1` or `S2`, or after that a column's name and its weight"),
        }
        Ok(())
    }

    pub fn read_indicator(&mut self, line: &'a str, builder: &ModelBuilder, offset: usize) -> Parsed<()> {
        let words: Vec<&str> = line.split_ascii_whitespace().collect();
        let arrow = ARROWS.iter().find(|(word, _)| words[0].eq_ignore_ascii_case(word));
        let (Some(&(_, arrow)), &[_, row, column, value]) = (arrow, &words[..]) else {
            return fault(offset, "expected `IF`, `OI` or `FF`, a row's name, a column's name, and 0 or 1");
        };
        let variable = column_named(builder, column, offset)?;
        let value = Decimal::parse(value, offset)?.exact();
        match self.indicators.insert(row, IndicatorLine { variable, value, arrow, offset }) {
            Some(_) => fault(offset, format!("the row {} has two indicators", quoted(row))),
            None => Ok(()),
        }
    }

    /// Adds the indicators and sets to the model. The builder must already have all its rows.
    pub fn add_to(mut self, builder: &mut ModelBuilder) -> Parsed<()> {
        for row in 0..if self.indicators.is_empty() { 0 } else { builder.model.constraints.len() } {
            if let Some(line) = self.indicators.swap_remove(&*builder.model.constraints[row].name) {
                builder.add_indicator(row, line.variable, &line.value, line.arrow, line.offset)?;
            }
        }
        if let Some((row, line)) = self.indicators.first() {
            return fault(line.offset, format!("there is no constraint {} in `ROWS`", quoted(row)));
        }
        self.sets.into_iter().try_for_each(|set| set.add_to(builder))
    }
}
