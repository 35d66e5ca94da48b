//! The sections of an MPS file.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::fields::{self, Layout};
use crate::base::error::{Parsed, fault, offset_in};
use crate::base::range::Range;
use crate::base::text::quoted;
use crate::model::read::decimal::{Decimal, split_sign};
use crate::model::read::draft::{BoundValue, Draft, QUADRATIC, is_infinity, not_an_ilp};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Start,
    /// Says nothing about feasibility.
    Skipped,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    Unsupported(&'static str),
    End,
}

#[derive(Clone, Copy, PartialEq)]
enum Sense {
    Free,
    Equal,
    AtMost,
    AtLeast,
}

struct Row {
    sense: Sense,
    offset: usize,
    /// Column, value, and where the entry stands.
    cells: Vec<(usize, Decimal, usize)>,
    rhs: Option<BoundValue>,
    range: Option<BoundValue>,
}

#[derive(Clone, Default)]
struct Column {
    marked_integer: bool,
    lower_at: Option<usize>,
    upper_at: Option<usize>,
}

struct Reader<'a> {
    text: &'a str,
    draft: Draft,
    rows: IndexMap<&'a str, Row, FxBuildHasher>,
    columns: Vec<Column>,
    within_marker: bool,
    /// The name of the current section's first vector.
    vector: Option<&'a str>,
}

fn header(line: &str) -> Option<Section> {
    let mut words = line.split_ascii_whitespace();
    let (keyword, arguments) = (words.next()?, words.take_while(|word| !word.starts_with('$')).count());
    let flush_left = line.starts_with(keyword);
    if arguments > 0 && !flush_left {
        return None;
    }
    Some(match (keyword.to_ascii_uppercase().as_str(), arguments) {
        ("OBJSENSE" | "OBJSENS" | "OBJNAME", 0 | 1) => Section::Skipped,
        ("ROWS" | "LAZYCONS" | "USERCUTS", 0) => Section::Rows,
        ("COLUMNS", 0) => Section::Columns,
        ("RHS", 0) => Section::Rhs,
        ("RANGES", 0) => Section::Ranges,
        ("BOUNDS", 0) => Section::Bounds,
        ("ENDATA", 0) => Section::End,
        ("SOS" | "SETS", 0) => Section::Unsupported("an SOS constraint"),
        ("INDICATORS", 0) => Section::Unsupported("an indicator constraint"),
        ("QUADOBJ" | "QMATRIX" | "QSECTION" | "QCMATRIX", 0 | 1) => Section::Unsupported(QUADRATIC),
        ("GENCONS" | "PWLOBJ", 0) => Section::Unsupported("a general constraint"),
        ("CSECTION", _) => Section::Unsupported("a cone constraint"),
        _ => return None,
    })
}

pub fn read(text: &str, layout: Layout) -> Parsed<Draft> {
    let mut reader = Reader {
        text,
        draft: Draft::default(),
        rows: IndexMap::default(),
        columns: Vec::new(),
        within_marker: false,
        vector: None,
    };
    let (mut section, mut fields) = (Section::Start, Vec::new());
    for line in text.lines() {
        let content = line.trim_start();
        let offset = offset_in(text, content);
        if content.is_empty() || line.starts_with('*') || content.starts_with("$ ") {
            continue;
        }
        if let Some(next) = header(line) {
            (section, reader.vector) = (next, None);
            continue;
        }
        let is_name = || content.get(..4).is_some_and(|word| word.eq_ignore_ascii_case("NAME"));
        match section {
            Section::Start | Section::Skipped | Section::End if is_name() => continue,
            Section::Skipped if content.split_ascii_whitespace().count() == 1 => continue,
            Section::Start | Section::Skipped => return fault(offset, "expected `NAME` or `ROWS`"),
            Section::Unsupported(construct) => return not_an_ilp(offset, construct),
            Section::End => {
                // MIPLIB files carry solver hints here. Sections that matter are still seen above.
                reader.warn_once(offset, "the text after `ENDATA` is ignored");
                continue;
            }
            _ => {}
        }
        if !fields::split(line, layout, &mut fields) {
            return fault(offset, "this line does not keep to the fixed columns");
        }
        reader.drop_comment(section, &mut fields);
        match section {
            Section::Rows => reader.row(&fields, offset)?,
            Section::Columns => reader.column(&fields, offset)?,
            Section::Bounds => reader.bound(&fields, offset)?,
            _ => reader.sides(section, &fields, offset)?,
        }
    }
    if section != Section::End {
        return fault(text.len(), "expected `ENDATA`, but the file ends; is it truncated?");
    }
    reader.finish()
}

impl<'a> Reader<'a> {
    fn at(&self, field: &str) -> usize {
        offset_in(self.text, field)
    }

    fn warn_once(&mut self, offset: usize, message: &str) {
        if self.draft.warnings.last().is_none_or(|last| last.message != message) {
            self.draft.warn(offset, message);
        }
    }

    /// A field that starts with `$` opens a comment, unless it is a name.
    fn drop_comment(&self, section: Section, fields: &mut Vec<&str>) {
        let is_name = |field: &str| match section {
            Section::Rows => false,
            Section::Bounds => self.draft.model.variables.contains_key(field),
            _ => self.rows.contains_key(field),
        };
        if let Some(start) = fields.iter().skip(2).position(|field| field.starts_with('$') && !is_name(field)) {
            fields.truncate(start + 2);
        }
    }

    fn value(&self, field: &str) -> Parsed<BoundValue> {
        match split_sign(field) {
            (negative, word) if is_infinity(word) => Ok(BoundValue::Infinite { negative }),
            _ => Ok(BoundValue::Finite(Decimal::parse(field, self.at(field))?)),
        }
    }

    fn row_named(&mut self, name: &str) -> Parsed<&mut Row> {
        let offset = self.at(name);
        self.rows.get_mut(name).map_or_else(|| fault(offset, format!("there is no row {} in `ROWS`", quoted(name))), Ok)
    }

    fn row(&mut self, fields: &[&'a str], offset: usize) -> Parsed<()> {
        let sense = match fields.first().map(|sense| sense.to_ascii_uppercase()).as_deref() {
            Some("N") => Sense::Free,
            Some("E") => Sense::Equal,
            Some("L") => Sense::AtMost,
            Some("G") => Sense::AtLeast,
            _ => return fault(offset, "expected a row's type (N, E, L or G) or a section"),
        };
        // Gurobi gives each of several objectives four numbers.
        let name = match fields {
            [_, name] => name,
            [_, name, _, _, _, _] if sense == Sense::Free => name,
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
            self.within_marker = is(kind, "INTORG");
            return match kind.trim_matches('\'').to_ascii_uppercase().as_str() {
                "INTORG" | "INTEND" => Ok(()),
                "SOSORG" => not_an_ilp(offset, "an SOS constraint"),
                _ => fault(self.at(kind), "expected 'INTORG' or 'INTEND'"),
            };
        }
        if !matches!(fields.len(), 3 | 5) {
            return fault(offset, "expected a column's name and one or two pairs of row and value");
        }
        let column = self.draft.variable(fields[0], offset);
        self.columns.resize(self.columns.len().max(column + 1), Column::default());
        if self.within_marker {
            self.columns[column].marked_integer = true;
            self.draft.declare_integer(column);
        }
        for pair in fields[1..].chunks(2) {
            let cell = (column, Decimal::parse(pair[1], self.at(pair[1]))?, self.at(pair[0]));
            self.row_named(pair[0])?.cells.push(cell);
        }
        Ok(())
    }

    /// The format allows several vectors in a section, of which the first is the model's.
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
            let value = self.value(pair[1])?;
            let row = self.row_named(pair[0])?;
            let slot = if section == Section::Rhs { &mut row.rhs } else { &mut row.range };
            if is_used && slot.replace(value).is_some() {
                return fault(self.at(pair[0]), format!("the row {} has two values in this section", quoted(pair[0])));
            }
        }
        Ok(())
    }

    fn bound(&mut self, fields: &[&'a str], offset: usize) -> Parsed<()> {
        let kind = fields.first().map(|kind| kind.to_ascii_uppercase()).unwrap_or_default();
        let needs_value = match kind.as_str() {
            "UP" | "LO" | "FX" | "LI" | "UI" => true,
            "MI" | "PL" | "FR" | "BV" => false,
            "SC" | "SI" => return not_an_ilp(offset, "a semi-continuous variable"),
            _ => return fault(offset, "expected a bound's type (UP, LO, FX, MI, PL, FR, BV, LI or UI) or a section"),
        };
        let variables = &self.draft.model.variables;
        let (vector, name, value) = match fields[1..] {
            [vector, name, value] => (Some(vector), name, Some(value)),
            [vector, name] if !needs_value && (variables.contains_key(name) || !variables.contains_key(vector)) => {
                (Some(vector), name, None)
            }
            [name, value] => (None, name, Some(value)),
            [name] if !needs_value => (None, name, None),
            _ => return fault(offset, "expected a bound's type, a column's name and a value"),
        };
        let Some(column) = variables.get_index_of(name) else {
            return fault(self.at(name), format!("there is no column {} in `COLUMNS`", quoted(name)));
        };
        let value = value.map(|value| self.value(value)).transpose()?;
        if !self.is_first_vector(vector, offset) {
            return Ok(());
        }
        if matches!(kind.as_str(), "BV" | "LI" | "UI") {
            self.draft.declare_integer(column);
        }
        let [lower, upper] = [Decimal::default(), Decimal::ONE].map(BoundValue::Finite);
        let [minus_infinity, infinity] = [true, false].map(|negative| BoundValue::Infinite { negative });
        let (lower, upper) = match kind.as_str() {
            "UP" | "UI" => (None, value.as_ref()),
            "LO" | "LI" => (value.as_ref(), None),
            "FX" => (value.as_ref(), value.as_ref()),
            "MI" => (Some(&minus_infinity), None),
            "PL" => (None, Some(&infinity)),
            "FR" => (Some(&minus_infinity), Some(&infinity)),
            _ => (Some(&lower), Some(&upper)),
        };
        if let Some(lower) = lower {
            self.draft.set_bound(column, false, lower, offset)?;
            self.columns[column].lower_at = Some(offset);
        }
        if let Some(upper) = upper {
            self.draft.set_bound(column, true, upper, offset)?;
            self.columns[column].upper_at = Some(offset);
        }
        Ok(())
    }

    fn finish(self) -> Parsed<Draft> {
        let mut draft = self.draft;
        for (index, column) in self.columns.iter().enumerate() {
            match (column.lower_at, column.upper_at) {
                (None, None) if column.marked_integer => draft.model.variables[index] = Range::BINARY,
                (Some(offset), None) if column.marked_integer => {
                    let name = draft.quoted_name(index);
                    draft.warn(
                        offset,
                        format!("the integer {name} has only a lower bound, so no upper one (GLPK keeps 1)"),
                    );
                }
                (None, Some(offset)) if draft.has_negative_upper_bound(index) => {
                    draft.model.variables[index].lower = None;
                    let name = draft.quoted_name(index);
                    draft.warn(
                        offset,
                        format!("{name} has a negative upper bound, so its lower bound is minus infinity"),
                    );
                }
                _ => {}
            }
        }
        for (name, mut row) in self.rows {
            row.cells.sort_by_key(|cell| cell.0);
            if let Some(pair) = row.cells.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                let cell =
                    format!("the column {} has two entries in the row {}", draft.quoted_name(pair[1].0), quoted(name));
                return fault(pair[1].2, format!("{cell}; solvers disagree on what that means"));
            }
            if row.sense == Sense::Free {
                draft.has_objective |= !row.cells.is_empty();
                continue;
            }
            let terms = row.cells.drain(..).map(|(column, value, _)| (column, value)).collect();
            let offset = row.offset;
            draft.add_row(Some(name), terms, row.ends()?, offset)?;
        }
        Ok(draft)
    }
}

impl Row {
    /// The lower and the upper side, from the sense, the right side and the range.
    fn ends(self) -> Parsed<[Option<Decimal>; 2]> {
        let rhs = match (self.rhs, self.sense) {
            (None, _) => Decimal::default(),
            (Some(BoundValue::Finite(rhs)), _) => rhs,
            (Some(BoundValue::Infinite { negative: false }), Sense::AtMost)
            | (Some(BoundValue::Infinite { negative: true }), Sense::AtLeast) => return Ok([None, None]),
            _ => return fault(self.offset, "this row is infinite on the wrong side"),
        };
        let (is_negative, width) = match self.range {
            None => (false, (self.sense == Sense::Equal).then(Decimal::default)),
            Some(BoundValue::Infinite { negative }) => (negative, None),
            Some(BoundValue::Finite(range)) if range.negative() => (true, Some(-range)),
            Some(BoundValue::Finite(range)) => (false, Some(range)),
        };
        Ok(if self.sense == Sense::AtMost || (self.sense == Sense::Equal && is_negative) {
            [width.map(|width| rhs.clone().plus(-width)), Some(rhs)]
        } else {
            [Some(rhs.clone()), width.map(|width| rhs.plus(width))]
        })
    }
}
