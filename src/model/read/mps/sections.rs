//! This module parses the sections of an MPS file.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::conditions::Conditions;
use super::fields::{self, Layout};
use crate::base::error::{Parsed, fault, offset_in};
use crate::base::range::{Range, Side};
use crate::base::rational::Rational;
use crate::base::text::quoted;
use crate::model::objective::{Goal, Sense};
use crate::model::read::ReadOptions;
use crate::model::read::builder::{BoundValue, ModelBuilder, QUADRATIC, is_infinity, not_an_ilp};
use crate::model::read::decimal::{Decimal, split_sign};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Start,
    ObjectiveSense,
    ObjectiveName,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    Sets,
    Indicators,
    Unsupported(&'static str),
    End,
}

#[derive(Clone, Copy, PartialEq)]
enum RowType {
    Free,
    Equal,
    AtMost,
    AtLeast,
}

struct Row {
    sense: RowType,
    offset: usize,
    /// Each entry's column, value and byte offset in the file.
    cells: Vec<(usize, Decimal, usize)>,
    rhs: Option<BoundValue>,
    range: Option<BoundValue>,
}

#[derive(Clone, Default)]
struct Column {
    marked_integer: bool,
    lower_at: Option<usize>,
    upper_at: Option<usize>,
    /// Whether the upper bound comes from an `SC` or `SI` line.
    upper_is_semi: bool,
}

struct Reader<'a> {
    text: &'a str,
    builder: ModelBuilder,
    rows: IndexMap<&'a str, Row, FxBuildHasher>,
    columns: Vec<Column>,
    within_marker: bool,
    /// The name of the current section's first vector.
    vector: Option<&'a str>,
    sense: Sense,
    /// The row that `OBJNAME` names. Without it, the first free row is the objective.
    objective_name: Option<&'a str>,
    /// The number of rows that carry the attributes that Gurobi writes for one of several objectives.
    ranked_objectives: usize,
    conditions: Conditions<'a>,
}

/// Returns the section that this line opens, if any. `is_name` tells whether a word that starts with `$` is a name
/// rather than a comment.
fn header(line: &str, is_name: impl Fn(&str) -> bool) -> Option<Section> {
    let mut words = line.split_ascii_whitespace();
    let keyword = words.next()?;
    let mut arguments = words.take_while(|word| !word.starts_with('$') || is_name(word));
    if !line.starts_with(keyword) && arguments.next().is_some() {
        return None;
    }
    Some(match (keyword.to_ascii_uppercase().as_str(), arguments.count()) {
        ("OBJSENSE" | "OBJSENS", 0 | 1) => Section::ObjectiveSense,
        ("OBJNAME", 0 | 1) => Section::ObjectiveName,
        ("ROWS" | "USERCUTS", 0) | ("LAZYCONS", 0 | 1) => Section::Rows,
        ("COLUMNS", 0) => Section::Columns,
        ("RHS", 0) => Section::Rhs,
        ("RANGES", 0) => Section::Ranges,
        ("BOUNDS", 0) => Section::Bounds,
        ("ENDATA", 0) => Section::End,
        ("SOS", 0) => Section::Sets,
        ("SETS", 0) => Section::Unsupported("an SOS constraint outside the section `SOS`"),
        ("INDICATORS", 0) => Section::Indicators,
        ("QUADOBJ" | "QMATRIX" | "QSECTION" | "QCMATRIX", 0 | 1) => Section::Unsupported(QUADRATIC),
        ("GENCONS" | "PWLOBJ", 0) => Section::Unsupported("a general constraint"),
        ("CSECTION", _) => Section::Unsupported("a cone constraint"),
        _ => return None,
    })
}

fn is_number(field: &str) -> bool {
    is_infinity(split_sign(field).1) || Decimal::parse(field, 0).is_ok()
}

pub fn read(text: &str, layout: Layout, options: &ReadOptions) -> Parsed<ModelBuilder> {
    let mut reader = Reader {
        text,
        builder: ModelBuilder::new(options),
        rows: IndexMap::default(),
        columns: Vec::new(),
        within_marker: false,
        vector: None,
        sense: Sense::Minimize,
        objective_name: None,
        ranked_objectives: 0,
        conditions: Conditions::default(),
    };
    reader.sections(layout).map_err(|error| reader.builder.explained(error, text))?;
    reader.finish()
}

impl<'a> Reader<'a> {
    fn sections(&mut self, layout: Layout) -> Parsed<()> {
        let text = self.text;
        let mut section = Section::Start;
        let mut fields = Vec::new();
        for line in text.lines() {
            let content = line.trim_start();
            let offset = offset_in(text, content);
            // PuLP records the sense only in a comment.
            if section == Section::Start && line.trim_end().eq_ignore_ascii_case("*SENSE:Maximize") {
                self.sense = Sense::Maximize;
            }
            if content.is_empty() || line.starts_with('*') || self.is_dollar_comment(section, content) {
                continue;
            }
            if let Some(next) = header(line, |word| self.is_name(word)) {
                (section, self.vector) = (next, None);
                if let Some(word) = line.split_ascii_whitespace().nth(1).filter(|word| !word.starts_with('$')) {
                    self.about_objective(section, word);
                }
                continue;
            }
            let is_name = || {
                content.get(..4).is_some_and(|word| word.eq_ignore_ascii_case("NAME"))
                    && (section != Section::ObjectiveName || self.objective_name.is_some())
            };
            match section {
                Section::Start | Section::ObjectiveSense | Section::ObjectiveName | Section::End if is_name() => {
                    continue;
                }
                Section::ObjectiveSense | Section::ObjectiveName if content.split_ascii_whitespace().count() == 1 => {
                    self.about_objective(section, content.trim_end());
                    continue;
                }
                Section::Start | Section::ObjectiveSense | Section::ObjectiveName => {
                    return fault(offset, "expected `NAME` or `ROWS`");
                }
                Section::Sets => {
                    self.conditions.read_set_line(line, &self.builder, offset)?;
                    continue;
                }
                Section::Indicators => {
                    self.conditions.read_indicator(line, &self.builder, offset)?;
                    continue;
                }
                Section::Unsupported(construct) => return not_an_ilp(offset, construct),
                Section::End => {
                    // MIPLIB files carry solver hints here. Sections that matter are still seen above.
                    self.warn_once(offset, "the text after `ENDATA` is ignored");
                    continue;
                }
                _ => {}
            }
            if !fields::split(line, layout, |field| self.is_name(field), &mut fields) {
                return fault(offset, "this line does not fit the columns of fixed MPS");
            }
            self.drop_comment(section, &mut fields);
            match section {
                Section::Rows => self.row(&fields, offset)?,
                Section::Columns => self.column(&fields, offset)?,
                Section::Bounds => self.bound(&fields, offset)?,
                _ => self.sides(section, &fields, offset)?,
            }
        }
        if section != Section::End {
            return fault(text.len(), "expected `ENDATA`, but the file ends; is it truncated?");
        }
        Ok(())
    }

    fn at(&self, field: &str) -> usize {
        offset_in(self.text, field)
    }

    fn about_objective(&mut self, section: Section, word: &'a str) {
        match (section, word.get(..3).map(str::to_ascii_uppercase).as_deref()) {
            (Section::ObjectiveSense, Some("MIN")) => self.sense = Sense::Minimize,
            (Section::ObjectiveSense, Some("MAX")) => self.sense = Sense::Maximize,
            (Section::ObjectiveSense, _) => {
                self.builder.model.goal =
                    Goal::Unusable(format!("the objective's sense {} is neither MIN nor MAX", quoted(word)));
            }
            (Section::ObjectiveName, _) => self.objective_name = Some(word),
            _ => {}
        }
    }

    fn warn_once(&mut self, offset: usize, message: &str) {
        if self.builder.warnings.last().is_none_or(|last| last.message != message) {
            self.builder.warn(offset, message);
        }
    }

    fn is_name(&self, word: &str) -> bool {
        self.rows.contains_key(word) || self.builder.model.variables.contains_key(word)
    }

    /// Returns whether the line is a comment that starts with `$` and a space, and is not data for the name `$`.
    fn is_dollar_comment(&self, section: Section, content: &str) -> bool {
        let words: Vec<&str> = content.strip_prefix("$ ").unwrap_or_default().split_ascii_whitespace().collect();
        let is_pair = |pair: &[&str]| matches!(pair, [row, value] if self.rows.contains_key(row) && Decimal::parse(value, 0).is_ok());
        let is_data = matches!(section, Section::Columns | Section::Rhs | Section::Ranges)
            && !words.is_empty()
            && (words.chunks(2).all(is_pair) || (is_pair(&["$", words[0]]) && words[1..].chunks(2).all(is_pair)));
        content.starts_with("$ ") && !is_data
    }

    /// Removes a trailing comment, which starts at a field that begins with `$` and is not a name.
    fn drop_comment(&mut self, section: Section, fields: &mut Vec<&str>) {
        let variables = &self.builder.model.variables;
        let opens_comment = |(position, field): (usize, &&str)| {
            let is_name = match section {
                Section::Rows => false,
                // Here a column may appear for the first time.
                Section::Bounds => {
                    variables.contains_key(*field) || (position == 2 && !variables.contains_key(fields[1]))
                }
                _ => self.rows.contains_key(field),
            };
            position >= 2 && field.starts_with('$') && !is_name
        };
        let Some(start) = fields.iter().enumerate().position(opens_comment) else { return };
        if let [name, value] = fields[start..]
            && name.len() > 1
            && Decimal::parse(value, 0).is_ok()
        {
            self.builder.suspect(
                self.at(name),
                format!("there is no row {}, so it is read as the start of a comment", quoted(name)),
            );
        }
        fields.truncate(start);
    }

    fn value(&mut self, field: &str) -> Parsed<BoundValue> {
        match split_sign(field) {
            (negative, word) if is_infinity(word) => Ok(BoundValue::Infinite { negative }),
            _ => Ok(BoundValue::Finite(self.builder.printed_number(field, self.at(field))?)),
        }
    }

    /// Returns the index of the named row, and records whether the next number belongs to the objective.
    fn enter_row(&mut self, name: &str) -> Parsed<usize> {
        let Some((index, _, row)) = self.rows.get_full(name) else {
            return fault(self.at(name), format!("there is no row {} in `ROWS`", quoted(name)));
        };
        self.builder.rounding.is_in_objective = row.sense == RowType::Free;
        Ok(index)
    }

    fn row(&mut self, fields: &[&'a str], offset: usize) -> Parsed<()> {
        let sense = match fields.first().map(|sense| sense.to_ascii_uppercase()).as_deref() {
            Some("N") => RowType::Free,
            Some("E") => RowType::Equal,
            Some("L") => RowType::AtMost,
            Some("G") => RowType::AtLeast,
            _ => return fault(offset, "expected a row's type (N, E, L or G) or a section"),
        };
        // Gurobi gives each of several objectives four numbers.
        let name = match fields {
            [_, name] => name,
            [_, name, _, _, _, _] if sense == RowType::Free => {
                self.ranked_objectives += 1;
                name
            }
            _ => return fault(offset, "expected a row's type and its name"),
        };
        match self.rows.insert(name, Row { sense, offset, cells: Vec::new(), rhs: None, range: None }) {
            Some(_) => fault(self.at(name), format!("there are two rows named {}", quoted(name))),
            None => Ok(()),
        }
    }

    fn column(&mut self, fields: &[&str], offset: usize) -> Parsed<()> {
        let is = |field: &str, word: &str| field.trim_matches('\'').eq_ignore_ascii_case(word);
        if let [.., marker, kind] = fields
            && is(marker, "MARKER")
            && !self.rows.contains_key(marker)
        {
            if fields.len() > 3 && fields[1..].iter().any(|field| self.rows.contains_key(field)) {
                return fault(self.at(marker), "a marker must stand on a line of its own");
            }
            self.within_marker = is(kind, "INTORG");
            return match kind.trim_matches('\'').to_ascii_uppercase().as_str() {
                "INTORG" | "INTEND" => Ok(()),
                "SOSORG" => not_an_ilp(offset, "an SOS constraint outside the section `SOS`"),
                _ => fault(self.at(kind), "expected 'INTORG' or 'INTEND'"),
            };
        }
        if !matches!(fields.len(), 3 | 5) {
            return fault(offset, "expected a column's name and one or two pairs of row and value");
        }
        let column = self.builder.variable(fields[0], offset);
        self.columns.resize(self.columns.len().max(column + 1), Column::default());
        if self.within_marker {
            self.columns[column].marked_integer = true;
            self.builder.declare_integer(column);
        }
        for pair in fields[1..].chunks(2) {
            let row = self.enter_row(pair[0])?;
            let cell = (column, self.builder.printed_number(pair[1], self.at(pair[1]))?, self.at(pair[0]));
            self.rows[row].cells.push(cell);
        }
        Ok(())
    }

    /// Returns whether `name` is the section's first vector. The format allows several, but only the first is used.
    fn is_first_vector(&mut self, name: Option<&'a str>, offset: usize) -> bool {
        let is_first = name.is_none_or(|name| *self.vector.get_or_insert(name) == name);
        if !is_first {
            self.warn_once(offset, "only the first vector named in this section is used");
        }
        is_first
    }

    fn sides(&mut self, section: Section, fields: &[&'a str], offset: usize) -> Parsed<()> {
        if !(2..=5).contains(&fields.len()) {
            return fault(offset, "expected one or two pairs of row and value, or a known section");
        }
        let (vector, pairs) = fields.split_at(fields.len() % 2);
        let is_used = self.is_first_vector(vector.first().copied(), offset);
        for pair in pairs.chunks(2) {
            let row = self.enter_row(pair[0])?;
            let value = self.value(pair[1])?;
            let row = &mut self.rows[row];
            let slot = if section == Section::Rhs { &mut row.rhs } else { &mut row.range };
            if is_used && slot.replace(value).is_some() {
                return fault(self.at(pair[0]), format!("the row {} has two values in this section", quoted(pair[0])));
            }
        }
        Ok(())
    }

    fn bound(&mut self, fields: &[&'a str], offset: usize) -> Parsed<()> {
        self.builder.rounding.is_in_objective = false;
        let kind = fields.first().map(|kind| kind.to_ascii_uppercase()).unwrap_or_default();
        let needs_value = match kind.as_str() {
            "UP" | "LO" | "FX" | "LI" | "UI" => true,
            // lp_solve writes `SC` without a value for a variable that has no upper bound.
            "MI" | "PL" | "FR" | "BV" | "SC" | "SI" => false,
            _ => {
                return fault(
                    offset,
                    "expected a bound's type (UP, LO, FX, MI, PL, FR, BV, LI, UI, SC or SI) or a section",
                );
            }
        };
        let is_semi = matches!(kind.as_str(), "SC" | "SI");
        let variables = &self.builder.model.variables;
        let (vector, name, value) = match fields[1..] {
            [vector, name, value] => (Some(vector), name, Some(value)),
            // A column may have a number for its name.
            [name, value] if is_semi && self.vector != Some(name) && is_number(value) => (None, name, Some(value)),
            [vector, name] if !needs_value && (variables.contains_key(name) || !variables.contains_key(vector)) => {
                (Some(vector), name, None)
            }
            [name, value] => (None, name, Some(value)),
            [name] if !needs_value => (None, name, None),
            _ => return fault(offset, "expected a bound's type, a column's name and a value"),
        };
        if !variables.contains_key(name)
            && vector.is_some_and(|vector| variables.contains_key(vector) && self.vector != Some(vector))
        {
            return fault(self.at(name), format!("there is no column {} in `COLUMNS`", quoted(name)));
        }
        let column = self.builder.variable(name, self.at(name));
        if column == self.columns.len() {
            self.builder.suspect(self.at(name), format!("{} is in no row; only `BOUNDS` names it", quoted(name)));
            self.columns.push(Column::default());
        }
        let value = value.map(|value| self.value(value)).transpose()?;
        if !self.is_first_vector(vector, offset) {
            return Ok(());
        }
        if is_semi {
            if matches!(&value, Some(BoundValue::Finite(upper)) if upper.exact() <= Rational::ZERO) {
                return fault(
                    offset,
                    "this bound must be positive; solvers disagree on the meaning of a zero or negative one",
                );
            }
            self.builder.declare_semi(column, offset);
        }
        if matches!(kind.as_str(), "BV" | "LI" | "UI" | "SI") {
            self.builder.declare_integer(column);
        }
        let [lower, upper] = [Decimal::default(), Decimal::ONE].map(BoundValue::Finite);
        let [minus_infinity, infinity] = [true, false].map(|negative| BoundValue::Infinite { negative });
        let (lower, upper) = match kind.as_str() {
            "UP" | "UI" | "SC" | "SI" => (None, value.as_ref().or(Some(&infinity))),
            "LO" | "LI" => (value.as_ref(), None),
            "FX" => (value.as_ref(), value.as_ref()),
            "MI" => (Some(&minus_infinity), None),
            "PL" => (None, Some(&infinity)),
            "FR" => (Some(&minus_infinity), Some(&infinity)),
            _ => (Some(&lower), Some(&upper)),
        };
        if let Some(lower) = lower {
            self.builder.set_bound(column, Side::Lower, lower, offset)?;
            self.columns[column].lower_at = Some(offset);
        }
        if let Some(upper) = upper {
            let earlier = self.builder.exact_bound(column, Side::Upper);
            self.builder.set_bound(column, Side::Upper, upper, offset)?;
            let has_both_kinds =
                self.columns[column].upper_at.is_some() && self.columns[column].upper_is_semi != is_semi;
            if has_both_kinds && earlier != self.builder.exact_bound(column, Side::Upper) {
                let conflict = format!("{} has both `UP` and `SC`, and the later one counts", quoted(name));
                let others = "Gurobi and HiGHS may take `UP`, SCIP and lp_solve take `SC`, and CPLEX refuses the file";
                self.builder.warn(offset, format!("{conflict}; {others}"));
            }
            self.columns[column].upper_is_semi = is_semi;
            self.columns[column].upper_at = Some(offset);
        }
        Ok(())
    }

    fn finish(self) -> Parsed<ModelBuilder> {
        let mut builder = self.builder;
        for (index, column) in self.columns.iter().enumerate() {
            match (column.lower_at, column.upper_at) {
                (None, None) if column.marked_integer => builder.model.variables[index] = Range::BINARY,
                (Some(offset), None) if column.marked_integer => {
                    let name = builder.quoted_name(index);
                    builder.warn(
                        offset,
                        format!("the integer {name} has only a lower bound, so it has no upper bound (GLPK keeps 1)"),
                    );
                }
                (None, Some(offset)) if builder.has_negative_upper_bound(index) => {
                    builder.drop_bound(index, Side::Lower);
                    let name = builder.quoted_name(index);
                    builder.warn(
                        offset,
                        format!("{name} has a negative upper bound, so its lower bound is minus infinity"),
                    );
                }
                _ => {}
            }
        }
        if self.ranked_objectives > 1 {
            builder.model.goal = Goal::several();
        }
        for (name, mut row) in self.rows {
            row.cells.sort_by_key(|cell| cell.0);
            if let Some(pair) = row.cells.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                let cell = format!(
                    "the column {} has two entries in the row {}",
                    builder.quoted_name(pair[1].0),
                    quoted(name)
                );
                return fault(pair[1].2, format!("{cell}; solvers disagree on what that means"));
            }
            let terms = row.cells.drain(..).map(|(column, value, _)| (column, value)).collect();
            let offset = row.offset;
            if row.sense == RowType::Free {
                if builder.model.goal == Goal::Missing && self.objective_name.is_none_or(|wanted| wanted == name) {
                    let constant = match row.rhs {
                        Some(BoundValue::Finite(rhs)) => -rhs,
                        _ => Decimal::default(),
                    };
                    builder.add_objective(self.sense, terms, constant, offset)?;
                }
                continue;
            }
            builder.add_row(Some(name), terms, row.ends()?, offset)?;
        }
        self.conditions.add_to(&mut builder)?;
        Ok(builder)
    }
}

impl Row {
    /// Computes the row's lower and upper bound from its type, its right-hand side and its range.
    fn ends(self) -> Parsed<[Option<Decimal>; 2]> {
        let rhs = match (self.rhs, self.sense) {
            (None, _) => Decimal::default(),
            (Some(BoundValue::Finite(rhs)), _) => rhs,
            (Some(BoundValue::Infinite { negative: false }), RowType::AtMost)
            | (Some(BoundValue::Infinite { negative: true }), RowType::AtLeast) => return Ok([None, None]),
            _ => return fault(self.offset, "this row is infinite on the wrong side"),
        };
        let (is_negative, width) = match self.range {
            None => (false, (self.sense == RowType::Equal).then(Decimal::default)),
            Some(BoundValue::Infinite { negative }) => (negative, None),
            Some(BoundValue::Finite(range)) if range.negative() => (true, Some(-range)),
            Some(BoundValue::Finite(range)) => (false, Some(range)),
        };
        Ok(if self.sense == RowType::AtMost || (self.sense == RowType::Equal && is_negative) {
            [width.map(|width| rhs.clone().plus(-width)), Some(rhs)]
        } else {
            [Some(rhs.clone()), width.map(|width| rhs.plus(width))]
        })
    }
}
