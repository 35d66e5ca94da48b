//! The style `tables`, which stores the matrix in constant arrays and has one loop over them.

use rustc_hash::FxHashMap;

use super::{Rendering, Writer, Writers, plain};
use crate::base::int::{Int, IntExt};
use crate::compiler::circuit::flat::balanced;
use crate::compiler::emit::format::Format;
use crate::compiler::emit::lower::flat::{self, LONG_DIGITS, Tests, Work, digits_of_sum, value_of};
use crate::compiler::emit::lower::looping::{Digits, Loop, Registers, Slot, digit, pick};
use crate::compiler::emit::lower::{Source, Structure};
use crate::compiler::emit::targets::btor2::{self, Arithmetic, Lines, Node};
use crate::compiler::emit::tree::{Declaration, Expr, Head, Operator, Sink, Stmt, Storage, Type};
use crate::compiler::program::Selection;
use crate::compiler::program::flat::{Flat, Test};

pub const WRITERS: Writers = &[
    (Format::C, Writer::Tree(lower)),
    (Format::Btor2, Writer::Direct(|program, _, out| btor2::write(program, Arrays::default(), out))),
];

/// Lowers a program with tables, or in the plain style if no row with entries fits a machine word.
fn lower(source: &Source<'_>, rendering: &Rendering, sink: &mut dyn Sink) {
    match &source.structure {
        Structure::Loop(program) => match LoopTables::of(program) {
            Some(tables) => program.lower(&tables, sink),
            None => plain::lower(source, rendering, sink),
        },
        Structure::Flat(program) => match FlatTables::of(program) {
            Some(mut tables) => flat::lower(program, &mut tables, sink),
            None => plain::lower(source, rendering, sink),
        },
    }
}

/// The matrix, restricted to the rows whose numbers fit a machine word.
struct Matrix<'a> {
    /// Each entry with its row and its column. There is at least one, because C has no empty arrays.
    cells: Vec<(usize, usize, &'a Int)>,
    kind: Type,
}

fn constant_array(name: &str, kind: Type, values: Vec<Expr>) -> Stmt {
    let array = Declaration { storage: Storage::Constant, length: Some(values.len()), ..Declaration::of(name, kind) };
    array.with_value(Expr::List(values))
}

fn zeros(name: &str, kind: Type, length: usize) -> Stmt {
    Declaration { length: Some(length), ..Declaration::of(name, kind) }.with_value(Expr::List(vec![Expr::int(0)]))
}

/// Returns the array's element for the loop's current matrix entry.
fn current(array: &str, kind: Type) -> Expr {
    Expr::element(array, kind, Expr::variable("k", Type::INT))
}

impl Matrix<'_> {
    fn declarations(&self) -> Vec<Stmt> {
        let cells = || self.cells.iter();
        let remark = format!(
            "The matrix: its entries that are not 0, with their places.\nLoop bound: {} (the rounds of the loop over it).",
            self.cells.len()
        );
        vec![
            Stmt::Blank,
            Stmt::Comment(remark),
            constant_array("entry", self.kind, cells().map(|cell| Expr::int(cell.2.clone())).collect()),
            constant_array("row_of", Type::INT, cells().map(|cell| Expr::int(cell.0)).collect()),
            constant_array("column_of", Type::INT, cells().map(|cell| Expr::int(cell.1)).collect()),
        ]
    }

    fn for_each(&self, statement: Stmt) -> Stmt {
        Stmt::Nest(Head::For("k".into(), self.cells.len()), vec![statement])
    }

    fn add_to(&self, sums: &str, amount: Expr) -> Stmt {
        Stmt::Assign(Expr::element(sums, self.kind, current("row_of", Type::INT)), Some(Operator::Add), amount)
    }

    /// Returns a loop that adds the product of the matrix and the array `values` to the array `sums`.
    fn multiply(&self, values: &str, kind: Type, sums: &str) -> Stmt {
        let value = Expr::element(values, kind, current("column_of", Type::INT));
        self.for_each(self.add_to(sums, current("entry", self.kind).with(Operator::Multiply, value)))
    }
}

/// The tables of a program with a loop. Its registers are the array `r`.
struct LoopTables<'a> {
    matrix: Matrix<'a>,
    program: &'a Loop<'a>,
}

impl<'a> LoopTables<'a> {
    /// Returns the tables, or `None` if they would be empty.
    fn of(program: &'a Loop<'a>) -> Option<LoopTables<'a>> {
        let mut cells = Vec::new();
        for (column, choice) in program.machine.choices.iter().enumerate() {
            let narrow = choice.effects.iter().filter(|effect| !program.slots[effect.0].is_wide());
            cells.extend(narrow.map(|(row, amount)| (*row, column, amount)));
        }
        let widest = program.slots.iter().filter(|slot| !slot.is_wide()).map(|slot| slot.bits).max()?;
        (!cells.is_empty()).then(|| LoopTables { matrix: Matrix { cells, kind: Type::signed_for(widest) }, program })
    }
}

impl Registers for LoopTables<'_> {
    fn globals(&self) -> Vec<Stmt> {
        self.matrix.declarations()
    }

    fn locals(&self) -> Vec<Stmt> {
        vec![zeros("r", self.matrix.kind, self.program.slots.len())]
    }

    fn after_choices(&self) -> Vec<Stmt> {
        let matrix = &self.matrix;
        let machine = self.program.machine;
        if machine.selection == Selection::ExactlyOne {
            let is_picked = current("column_of", Type::INT).with(Operator::Equal, pick().cast(Type::INT));
            let addition = matrix.add_to("r", current("entry", matrix.kind));
            return vec![matrix.for_each(Stmt::Nest(Head::If(is_picked), vec![addition]))];
        }
        let digits = constant_array("digit", Type::Bool, (0..machine.choices.len()).map(digit).collect());
        vec![digits, matrix.multiply("digit", Type::Bool, "r")]
    }

    fn value(&self, slot: &Slot) -> Expr {
        Expr::element("r", self.matrix.kind, Expr::int(slot.index))
    }

    fn initialise(&self, slot: &Slot, value: &Int) -> Stmt {
        Stmt::set(self.value(slot), self.constant(slot, value))
    }

    fn add(&self, _: &Slot, _: &Int) -> Option<Stmt> {
        None
    }

    fn add_digits(&self, _: &Slot, _: Digits<'_>) -> Vec<Stmt> {
        Vec::new()
    }
}

/// The tables of a flat program. The sums of its tests are the array `sum`.
struct FlatTables<'a>(Matrix<'a>);

impl<'a> FlatTables<'a> {
    /// Returns the tables, or `None` if they would be empty.
    fn of(flat: &'a Flat) -> Option<FlatTables<'a>> {
        let mut cells = Vec::new();
        let mut widest = 0;
        for (row, test) in flat.tests.iter().enumerate() {
            let digits = digits_of_sum(flat, test);
            if digits <= LONG_DIGITS {
                widest = widest.max(digits);
                cells.extend(test.terms.iter().map(|(column, factor)| (row, *column, factor)));
            }
        }
        (!cells.is_empty()).then(|| FlatTables(Matrix { cells, kind: Type::signed_for(widest + 1) }))
    }
}

impl Tests for FlatTables<'_> {
    fn globals(&self) -> Vec<Stmt> {
        self.0.declarations()
    }

    fn prepare(&self, work: &mut Work<'_>) {
        let matrix = &self.0;
        for cell in &matrix.cells {
            work.is_read[cell.1] = true;
        }
        let value = |variable: usize| if work.is_read[variable] { value_of(work.flat, variable) } else { Expr::int(0) };
        let values = constant_array("value", matrix.kind, (0..work.is_read.len()).map(value).collect());
        let sums = zeros("sum", matrix.kind, work.flat.tests.len());
        work.statements.extend([values, sums, matrix.multiply("value", matrix.kind, "sum")]);
    }

    fn sum_within(&self, _: &Test, sides: Vec<(Operator, Int)>, work: &mut Work<'_>) -> Vec<Expr> {
        let sum = Expr::element("sum", self.0.kind, Expr::int(work.number - 1));
        sides.into_iter().map(|(operator, side)| sum.clone().with(operator, Expr::int(side))).collect()
    }
}

/// The style in BTOR2, where each sum reads its coefficients from a constant array whose entry 0 is 0.
#[derive(Default)]
struct Arrays {
    /// The sort and the state of an array that is always all zeros, keyed by the widths of its index and its entries.
    empty: FxHashMap<[usize; 2], [usize; 2]>,
}

impl Arithmetic for Arrays {
    fn add_chosen(&mut self, lines: &mut Lines<'_>, base: Node, amounts: &[(Node, &Int)], _: bool) -> Node {
        if amounts.is_empty() {
            return base;
        }
        let terms: Vec<(&Node, &Int)> = amounts.iter().map(|(bit, amount)| (bit, *amount)).collect();
        let chosen = self.sum(lines, &terms, base.width);
        lines.apply("add", &[base, chosen])
    }

    fn sum(&mut self, lines: &mut Lines<'_>, terms: &[(&Node, &Int)], width: usize) -> Node {
        let index_width = Int::from(terms.len()).bits().max(1);
        let [sort, mut table] =
            *self.empty.entry([index_width, width]).or_insert_with(|| lines.zeros(index_width, width));
        for (index, (_, factor)) in (1usize..).zip(terms) {
            let index = lines.constant(&index.into(), index_width);
            let factor = lines.constant(factor, width);
            table = lines.line("write", [sort, table, index.id, factor.id], "");
        }
        let mut parts = Vec::new();
        for (place, &(&word, _)) in (1usize..).zip(terms) {
            let is_taken = if word.width == 1 { word } else { lines.constant(&Int::ONE, 1) };
            let [own, none] = [place, 0].map(|index| lines.constant(&index.into(), index_width));
            let index = lines.either(is_taken, own, none);
            let mut part = lines.node("read", width, &[table, index.id], "");
            if word.width > 1 {
                let word = lines.extend(word, width, false);
                part = lines.apply("mul", &[word, part]);
            }
            parts.push(part);
        }
        let sum = balanced(parts, |left, right| lines.apply("add", &[left, right]));
        sum.unwrap_or_else(|| lines.constant(&Int::ZERO, width))
    }
}
