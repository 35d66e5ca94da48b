//! The C of a flat program: no loop, and one branch at the end.

use std::collections::BTreeSet;
use std::io::{self, Write};

use askama::Template;

use super::counting::{Choice, paired_sum};
use super::words::{Matrix, Word};
use super::{Nondet, Pick, limb, sum, wide_constant};
use crate::base::int::{Int, IntExt};
use crate::base::linear::{Term, show};
use crate::base::range::Range;
use crate::base::text::comment;
use crate::compiler::emit::formula::{Formula, Syntax, formula, grouped, infix, wrapped};
use crate::compiler::emit::{Style, commented, comparisons, render};
use crate::compiler::program::flat::{Flat, Test, Variable};
use crate::compiler::program::shape::{self, Bit, Digit, Kind, Lowered};

const INT_DIGITS: usize = 31;
const LONG_DIGITS: usize = 63;
/// A checker pays for each statement, so one takes many rows.
const ROWS_PER_STATEMENT: usize = 32;
/// A row of at most so many terms stands in its comment. If it has a general integer, it is written as its sum.
const SHORT_ROW: usize = 6;
/// CBMC takes some seconds to read so many operands. Beyond that, it gets smaller decision diagrams and more sums.
const OPERANDS_FOR_CBMC: usize = 60_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Standard(Style),
    /// Bits are globals of CBMC's own type, gates reuse their names, and wide sums are bit-vectors.
    Cbmc,
}

#[derive(Template)]
#[template(path = "flat.c", escape = "none")]
struct Source<'a> {
    flat: &'a Flat,
    dialect: Dialect,
    nondets: BTreeSet<Nondet>,
    /// Limbs in the type `wide`; 0 if nothing needs it.
    limbs: usize,
    /// For the style with tables: the rows whose sums fit a machine word.
    matrix: Option<Matrix<'a>>,
    nodes_per_term: usize,
    body: Body,
}

/// The statements that make the tests.
#[derive(Default)]
struct Body {
    text: String,
    /// For CBMC, the gates and digits that need a declaration.
    globals: BTreeSet<String>,
    /// For CBMC, how many words the choices of one statement need.
    words: usize,
}

pub fn write(flat: &Flat, dialect: Dialect, out: &mut dyn Write) -> io::Result<()> {
    let digits = flat.variables.iter().map(|variable| variable.digits);
    let widest = digits.clone().chain(flat.tests.iter().map(|test| digits_of_sum(flat, test))).max().unwrap_or(0);
    // A sign, and one more bit because comparing subtracts.
    let limbs = if widest > LONG_DIGITS { (widest + 2).div_ceil(64) } else { 0 };
    let source = Source {
        flat,
        dialect,
        nondets: digits.map(nondet_for).collect(),
        limbs,
        matrix: (dialect == Dialect::Standard(Style::Tables)).then(|| matrix_of(flat)).flatten(),
        nodes_per_term: if dialect == Dialect::Cbmc { nodes_per_term_for_cbmc(flat) } else { shape::NODES_PER_TERM },
        body: Body::default(),
    };
    render(&Source { body: source.tests(), ..source }, out)
}

fn nodes_per_term_for_cbmc(flat: &Flat) -> usize {
    let tests: Vec<&Test> = flat.tests.iter().filter(|test| Choice::of(flat, test).is_none()).collect();
    let is_affordable = |nodes: &usize| {
        let mut left = OPERANDS_FOR_CBMC + tests.iter().map(|test| test.terms.len()).sum::<usize>();
        let mut gates = tests.iter().flat_map(|test| shape::lower_within(flat, test, Some(*nodes)).gates);
        gates.all(|gate| left.checked_sub(gate.operands.len()).map(|rest| left = rest).is_some())
    };
    [shape::NODES_PER_TERM, 8, 3].into_iter().find(is_affordable).unwrap_or(1)
}

fn matrix_of(flat: &Flat) -> Option<Matrix<'_>> {
    let rows = || flat.tests.iter().enumerate().filter(|(_, test)| digits_of_sum(flat, test) <= LONG_DIGITS);
    let cells = rows().flat_map(|(row, test)| test.terms.iter().map(move |(column, factor)| (row, *column, factor)));
    let (cells, widest): (Vec<_>, _) = (cells.collect(), rows().map(|(_, test)| digits_of_sum(flat, test)).max()?);
    (!cells.is_empty()).then(|| Matrix(cells, Word::holding(widest + 1)))
}

fn digits_of_sum(flat: &Flat, test: &Test) -> usize {
    let (least, greatest) = flat.span(&test.terms);
    least.bits().max(greatest.bits())
}

fn digits_in(lowered: &Lowered) -> impl Iterator<Item = Digit> {
    let gates = lowered.gates.iter().zip(lowered.uses()).filter(|(_, uses)| *uses > 0);
    let bits = gates.flat_map(|(gate, _)| &gate.operands).chain([&lowered.root]);
    bits.filter_map(|bit| if let Bit::Digit(digit) = bit { Some(*digit) } else { None })
}

/// A number in the bit-vector type of the sum `name`.
fn bit_vector_constant(value: &Int, name: &str) -> String {
    let magnitude = value.magnitude();
    let limbs = (0..magnitude.bits().div_ceil(64).max(1))
        .map(|index| format!("(({name}_t){}ull << {})", limb(&magnitude, 64 * index), 64 * index));
    format!("({}({}))", if value.negative() { "-" } else { "" }, grouped(limbs.collect(), " | "))
}

fn nondet_for(digits: usize) -> Nondet {
    match digits {
        1 => Nondet::Bool,
        2..=INT_DIGITS => Nondet::Uint,
        _ => Nondet::Ulonglong,
    }
}

pub fn picks(flat: &Flat, input: usize) -> Vec<Pick> {
    let digits = flat.variables[input].digits;
    let pick = |limb: usize| {
        let name = match digits {
            1 => flat.name_of(input),
            2..=LONG_DIGITS => format!("pick{}", input + 1),
            _ => format!("part{}", limb + 1),
        };
        Pick { name, nondet: nondet_for(digits), input, shift: 64 * limb }
    };
    (0..digits.div_ceil(64)).map(pick).collect()
}

impl Source<'_> {
    /// A function for each width past a machine word, so that the program stays linear.
    fn choosers(&self) -> impl Iterator<Item = String> {
        let digits = self.flat.variables.iter().map(|variable| variable.digits);
        digits.filter(|&digits| digits > LONG_DIGITS).collect::<BTreeSet<_>>().into_iter().map(|digits| {
            let parts: Vec<String> = (1..=digits.div_ceil(64)).map(|number| format!("part{number}")).collect();
            let picks: String = parts.iter().map(|part| format!("  {}\n", Nondet::Ulonglong.declare(part))).collect();
            let mask = u64::MAX >> (64 * parts.len() - digits);
            let value = wrapped(&format!("wide value = {{{{{} & {mask}u}}}};", parts.join(", ")), "    ");
            format!("wide choose_{digits}(void) {{\n{picks}  {value}\n  return value;\n}}")
        })
    }

    /// The choices that are globals, or else those that `main` makes.
    fn choices(&self, global: bool) -> impl Iterator<Item = String> {
        let is_global = |variable: &Variable| self.dialect == Dialect::Cbmc && variable.digits == 1;
        self.flat.variables.iter().enumerate().filter(move |entry| is_global(entry.1) == global).map(
            move |(index, variable)| {
                let (name, pick) = (self.flat.name_of(index), format!("pick{}", index + 1));
                let masked = |kind: &str| {
                    format!(
                        "{} {kind} {name} = {pick} & {};",
                        nondet_for(variable.digits).declare(&pick),
                        variable.largest()
                    )
                };
                let statement = match variable.digits {
                    1 if global => format!("extern __CPROVER_bool {name};"),
                    1 => Nondet::Bool.declare(&name),
                    2..=INT_DIGITS => masked("int"),
                    digits if digits <= LONG_DIGITS => masked("long long"),
                    digits => format!("wide {name} = choose_{digits}();"),
                };
                format!("{statement} /* {} */", comment(&variable.label))
            },
        )
    }

    fn digit(&self, Digit { variable, position, value }: Digit) -> String {
        let (not, name) = (if value { "" } else { "!" }, self.flat.name_of(variable));
        match self.dialect {
            _ if self.flat.is_bit(variable) => format!("{not}{name}"),
            Dialect::Standard(_) => format!("{not}({name} & {})", 1u64 << position),
            Dialect::Cbmc => format!("{not}{name}_{position}"),
        }
    }

    fn lowered(&self, test: &Test) -> Lowered {
        let is_arithmetic = test.terms.len() <= SHORT_ROW && test.terms.iter().any(|term| !self.flat.is_bit(term.0));
        let has_gates = match self.dialect {
            Dialect::Standard(style) => style == Style::Plain && !is_arithmetic,
            Dialect::Cbmc => true,
        };
        shape::lower_within(self.flat, test, has_gates.then_some(self.nodes_per_term))
    }

    fn described(&self, test: &Test) -> String {
        let row = show(&test.terms, |variable| comment(&self.flat.variables[variable].label));
        match test.terms.len() {
            0..=SHORT_ROW => format!("{}: {}", comment(&test.label), test.range.around(row)),
            _ => comment(&test.label).to_string(),
        }
    }

    /// The statements that compute the array `sum` from the tables. They read the variables that they mark.
    fn table_statements(&self, matrix: &Matrix<'_>, is_read: &mut [bool]) -> String {
        for cell in &matrix.0 {
            is_read[cell.1] = true;
        }
        let value = |variable: usize| if is_read[variable] { self.flat.name_of(variable) } else { "0".to_owned() };
        let (kind, values) = (matrix.1.signed(), (0..is_read.len()).map(value).collect::<Vec<_>>());
        let statements = [
            wrapped(&format!("const {kind} value[{}] = {{{}}};", values.len(), values.join(", ")), "    "),
            format!("{kind} sum[{}] = {{0}};", self.flat.tests.len()),
            matrix.for_each("sum[row_of[k]] += entry[k] * value[column_of[k]];"),
        ];
        statements.map(|statement| format!("  {statement}\n")).concat()
    }

    fn tests(&self) -> Body {
        let syntax = Syntax { constants: ["0", "1"], digit: &|digit| self.digit(digit), join: infix };
        let (mut body, mut named_gates) = (Body::default(), 0);
        let mut is_read = vec![false; self.flat.variables.len()];
        body.text.extend(self.matrix.as_ref().map(|matrix| self.table_statements(matrix, &mut is_read)));
        for (batch, tests) in self.flat.tests.chunks(ROWS_PER_STATEMENT).enumerate() {
            let (mut conjuncts, mut words) = (String::new(), 0);
            if self.dialect == Dialect::Cbmc {
                named_gates = 0;
            }
            for (number, test) in (batch * ROWS_PER_STATEMENT + 1..).zip(tests) {
                let (mut statements, mut conditions);
                if let Some(choice) = (self.dialect == Dialect::Cbmc).then(|| Choice::of(self.flat, test)).flatten() {
                    for term in &test.terms {
                        is_read[term.0] = true;
                    }
                    statements = Vec::new();
                    conditions = choice.conditions(|value| {
                        words += 1;
                        statements.push(format!("w{words} = {value};"));
                        format!("w{words}")
                    });
                } else {
                    let lowered = self.lowered(test);
                    for digit in digits_in(&lowered) {
                        is_read[digit.variable] = true;
                    }
                    if lowered.sum != Range::ALL {
                        for term in &test.terms {
                            is_read[term.0] = true;
                        }
                    }
                    let Formula { definitions, conditions: of_gates } = formula(&lowered, &syntax, &mut named_gates);
                    (statements, conditions) = (self.define(&lowered, definitions, &mut body.globals), of_gates);
                    conditions.extend(self.sum_within(test, &lowered.sum, number, &mut statements));
                }
                let label = self.described(test);
                if !statements.is_empty() {
                    body.text += &format!("  /* for {label} */\n");
                }
                body.text.extend(statements.iter().map(|statement| format!("  {}\n", wrapped(statement, "    "))));
                let condition = match conditions.len() {
                    0 => continue,
                    1 => conditions.remove(0),
                    _ => infix(Kind::All, conditions),
                };
                conjuncts += &format!("\n    && {} /* {label} */", wrapped(&condition, "       "));
            }
            body.words = body.words.max(words);
            if !conjuncts.is_empty() {
                body.text += &format!("  ok = ok{conjuncts};\n");
            }
        }
        // Compilers warn of a variable that is never read.
        let unread = (0..is_read.len()).filter(|&variable| !is_read[variable]);
        body.text.extend(unread.map(|variable| format!("  (void){};\n", self.flat.name_of(variable))));
        body
    }

    /// The statements that give a test's gates their values and, for CBMC, the digits that are new.
    fn define(&self, lowered: &Lowered, gates: Vec<(String, String)>, globals: &mut BTreeSet<String>) -> Vec<String> {
        if self.dialect != Dialect::Cbmc {
            return gates.iter().map(|(name, value)| format!("_Bool {name} = {value};")).collect();
        }
        let mut statements = Vec::new();
        for digit in digits_in(lowered).filter(|digit| !self.flat.is_bit(digit.variable)) {
            let name = self.digit(Digit { value: true, ..digit });
            if globals.insert(name.clone()) {
                statements.push(format!(
                    "{name} = {} & {};",
                    self.flat.name_of(digit.variable),
                    1u64 << digit.position
                ));
            }
        }
        for (name, value) in gates {
            statements.push(format!("{name} = {value};"));
            globals.insert(name);
        }
        statements
    }

    /// The conditions that hold the test's sum in `range`. They may need `statements` that compute it.
    fn sum_within(&self, test: &Test, range: &Range, number: usize, statements: &mut Vec<String>) -> Vec<String> {
        let (name, comparisons) = (&format!("s{number}"), comparisons(range));
        if comparisons.is_empty() {
            return Vec::new();
        }
        if self.dialect == Dialect::Cbmc {
            return self.sum_for_cbmc(test, comparisons, name, statements);
        }
        let digits = digits_of_sum(self.flat, test);
        if digits > LONG_DIGITS {
            self.wide_sum(test, name, statements);
            let compare = |(operator, value)| format!("compare({name}, {}) {operator} 0", wide_constant(&value));
            return comparisons.into_iter().map(compare).collect();
        }
        if self.matrix.is_some() {
            return comparisons
                .into_iter()
                .map(|(operator, side)| format!("sum[{}] {operator} {side}", number - 1))
                .collect();
        }
        if self.dialect == Dialect::Standard(Style::Wrapping) {
            // Less its least value, the sum is never negative.
            let (least, greatest) = self.flat.span(&test.terms);
            let word = Word::holding((greatest - &least).bits());
            let terms = test.terms.iter().map(|(variable, factor)| (self.flat.name_of(*variable), factor));
            statements.push(format!(
                "{} {name} = {};",
                word.unsigned(),
                word.wrapping_sum(word.residue(&-&least), terms)
            ));
            let compare =
                |(operator, side): (&str, Int)| format!("{name} {operator} {}", word.residue(&(side - &least)));
            return comparisons.into_iter().map(compare).collect();
        }
        let is_long = digits > INT_DIGITS;
        let mut value =
            sum(test.terms.iter().map(|(variable, factor)| (self.flat.name_of(*variable), factor)), is_long);
        if comparisons.len() > 1 {
            statements.push(format!("{} {name} = {value};", if is_long { "long long" } else { "int" }));
            value = name.to_owned();
        }
        comparisons.into_iter().map(|(operator, side)| format!("{value} {operator} {side}")).collect()
    }

    /// The sum less its least value. With no term negative, its leading bits are constant and cost no clause.
    fn sum_for_cbmc(
        &self,
        test: &Test,
        comparisons: Vec<(&str, Int)>,
        name: &str,
        statements: &mut Vec<String>,
    ) -> Vec<String> {
        let (least, greatest) = self.flat.span(&test.terms);
        let digits = (greatest - &least).bits();
        let constant = |value: &Int| match digits {
            0..=INT_DIGITS => value.to_string(),
            _ if digits <= LONG_DIGITS => format!("{value}LL"),
            _ => bit_vector_constant(value, name),
        };
        let product = |(variable, factor): &Term| {
            let own =
                if digits > LONG_DIGITS { self.bit_vector(*variable, name) } else { self.flat.name_of(*variable) };
            let distance = match factor.negative() {
                false => own,
                true if self.flat.is_bit(*variable) => format!("!{own}"),
                true => format!("({own} ^ {})", constant(&self.flat.variables[*variable].largest())),
            };
            let needs_factor = !factor.magnitude().is_one() || digits > INT_DIGITS;
            let text = if needs_factor { format!("{}*{distance}", constant(&factor.magnitude())) } else { distance };
            (text, factor.magnitude() * self.flat.variables[*variable].largest())
        };
        let mut terms: Vec<&Term> = test.terms.iter().collect();
        terms.sort_by_key(|(variable, factor)| factor.bits() + self.flat.variables[*variable].digits);
        let mut value = paired_sum(&terms.into_iter().map(product).collect::<Vec<_>>(), &constant);
        if digits > LONG_DIGITS {
            statements.push(format!("typedef signed __CPROVER_bitvector[{}] {name}_t;", digits + 1));
        }
        if comparisons.len() > 1 {
            let kind = if digits > LONG_DIGITS { format!("{name}_t") } else { "long long".to_owned() };
            statements.push(format!("{kind} {name} = {value};"));
            value = name.to_owned();
        }
        comparisons
            .into_iter()
            .map(|(operator, side)| format!("{value} {operator} {}", constant(&(side - &least))))
            .collect()
    }

    /// A variable in the bit-vector type of the sum `name`.
    fn bit_vector(&self, variable: usize, name: &str) -> String {
        let (digits, own) = (self.flat.variables[variable].digits, self.flat.name_of(variable));
        if digits <= LONG_DIGITS {
            return format!("({name}_t){own}");
        }
        let limbs = (0..digits.div_ceil(64)).map(|limb| format!("(({name}_t){own}.limb[{limb}] << {})", 64 * limb));
        format!("({})", grouped(limbs.collect(), " | "))
    }

    fn wide_sum(&self, test: &Test, name: &str, statements: &mut Vec<String>) {
        statements.push(format!("wide {name} = {{{{0u}}}};"));
        if test.terms.iter().any(|term| term.1.bits() > 32) {
            statements.push(format!("wide {name}_term = {{{{0u}}}};"));
        }
        for (variable, factor) in &test.terms {
            let operand = match self.flat.name_of(*variable) {
                name if self.flat.variables[*variable].digits > LONG_DIGITS => name,
                name => format!("widen({name})"),
            };
            // Horner's rule, over the factor's pieces of 32 bits.
            let magnitude = factor.magnitude();
            let piece = |index: usize| (&magnitude >> (32 * index)).modulo(&(Int::ONE << 32));
            let mut term = String::new();
            for index in (0..magnitude.bits().div_ceil(32)).rev() {
                let product = format!("times({operand}, {}u)", piece(index));
                if !term.is_empty() {
                    statements.push(format!("{name}_term = times(times({term}, 65536u), 65536u);"));
                    term = format!("add({name}_term, {product})");
                } else {
                    term = product;
                }
            }
            let signed = if factor.negative() { format!("minus({term})") } else { term };
            statements.push(format!("{name} = add({name}, {signed});"));
        }
    }
}
