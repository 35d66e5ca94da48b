//! Checks a solver's model of the emitted Horn clauses, by bit-blasting each clause for the embedded SAT solver.
//!
//! Each integer variable gets enough bits for all the values that it has in any run. If every clause holds within those
//! widths, no run reaches the target. If a clause fails, the model is wrong.

mod definitions;
mod operators;
mod sums;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use crate::base::int::Int;
use crate::base::resources::budget::Budget;
use crate::base::sexpr::{Expr, Forest};
use crate::base::text::quoted;
use crate::compiler::circuit::aig::{Aig, Lit};
use crate::compiler::circuit::cnf::Cnf;
use crate::compiler::program::Program;
use crate::numerics::sat;
use crate::proof::Refusal;
use definitions::{Body, Definitions, definitions_in, pairs};
use operators::{MAX_WIDTH, Value};
use sums::Sum;

const MAX_GATES: usize = 1 << 23;
/// The limit on the size of one value. The size of a sum is the total number of bits in its weights.
const MAX_SIZE: usize = 1 << 20;
/// The limit on nested calls. A model's functions may call each other, but not recursively.
const MAX_CALLS: usize = 64;

type Checked<T> = Result<T, Refusal>;
/// Maps each name to its values, from the outermost binding to the innermost.
type Scope<'a> = FxHashMap<&'a str, Vec<Value>>;

fn unsupported(what: &str) -> Refusal {
    Refusal::Unsupported(format!("its model cannot be checked, because it contains {}", quoted(what)))
}

/// Returns the width of each of the program's integers, including a sign bit.
fn widths_of(program: &Program) -> FxHashMap<String, usize> {
    let inputs = program.input_names().into_iter().zip(program.input_widths().into_iter().map(|width| width + 1));
    let Program::Looping(machine) = program else { return inputs.collect() };
    let names = machine.registers.iter().map(|register| register.name.to_string());
    inputs.chain(names.zip(machine.extents().into_iter().map(|extent| extent.bits))).collect()
}

/// Checks that the model in `output`, which the solver has printed or written to a file, satisfies the clauses.
pub fn check(clauses: &str, output: &str, program: &Program, budget: &Budget<'_>) -> Checked<()> {
    // Z3 prints its certificate before the verdict, whereas other solvers print their log there.
    let after_verdict = output.split_once("sat\n").map_or(output, |parts| parts.1);
    let unreadable = |_| Refusal::Unsupported("its output cannot be read as a model".to_owned());
    let model = Forest::parse(output).or_else(|_| Forest::parse(after_verdict)).map_err(unreadable)?;
    let clauses = Forest::parse(clauses).map_err(unreadable)?;
    let definitions = definitions_in(&model);
    let widths = widths_of(program);
    let mut count = 0;
    for (command, operands) in clauses.roots().filter_map(Expr::application) {
        match (command, &operands[..]) {
            ("declare-fun", [name, ..]) if !name.symbol().is_some_and(|name| definitions.contains_key(name)) => {
                return Err(Refusal::Unsupported("its model does not define every predicate".to_owned()));
            }
            ("assert", &[clause]) => {
                count += 1;
                let mut cnf = Cnf::new();
                let mut evaluator = Evaluator { aig: &mut cnf.aig, definitions: &definitions, budget, calls: 0 };
                let holds = evaluator.clause(clause, &widths)?;
                cnf.clause(&[!holds]);
                if sat::satisfy(&cnf.literals, cnf.variable_count, budget)?.is_some() {
                    return Err(Refusal::Wrong(format!("its model does not satisfy clause {count}")));
                }
            }
            _ => {}
        }
    }
    if count == 0 { Err(Refusal::Unsupported("there are no clauses".to_owned())) } else { Ok(()) }
}

struct Evaluator<'a, 'b> {
    aig: &'b mut Aig,
    definitions: &'b Definitions<'a>,
    budget: &'b Budget<'b>,
    calls: usize,
}

/// Returns the name and the indices of an indexed identifier such as `(_ extract 3 0)` or `(_ BitVec 8)`.
fn indexed(expr: Expr<'_>) -> Option<(&str, Vec<usize>)> {
    let (_, parts) = expr.application().filter(|(head, _)| *head == "_")?;
    let (name, indices) = parts.split_first()?;
    Some((name.symbol()?, indices.iter().map(|index| index.atom()?.parse().ok()).collect::<Option<_>>()?))
}

impl<'a> Evaluator<'a, '_> {
    fn clause(&mut self, clause: Expr<'a>, widths: &FxHashMap<String, usize>) -> Checked<Lit> {
        let odd = || Refusal::Unsupported("the clauses are not those of the program".to_owned());
        let (_, parts) =
            clause.application().filter(|(head, parts)| *head == "forall" && parts.len() == 2).ok_or_else(odd)?;
        let mut scope = Scope::default();
        for (name, sort) in pairs(parts[0]).ok_or_else(odd)? {
            let value = match (sort.symbol(), indexed(sort), widths.get(name.trim_end_matches("_next"))) {
                (Some("Bool"), ..) => Value::Truth(self.aig.leaves(1)[0]),
                (Some("Int"), _, Some(&width)) => Value::Integer(Sum::of_bits(&self.aig.leaves(width), true)),
                (_, Some(("BitVec", width)), _) if width.len() == 1 && width[0] <= MAX_WIDTH => {
                    Value::Vector(self.aig.leaves(width[0]))
                }
                _ => return Err(odd()),
            };
            scope.insert(name, vec![value]);
        }
        self.value(parts[1], &mut scope)?.truth().ok_or_else(odd)
    }

    fn value(&mut self, term: Expr<'a>, scope: &mut Scope<'a>) -> Checked<Value> {
        let value = stacker::maybe_grow(1 << 17, 1 << 22, || self.unbounded_value(term, scope))?;
        if value.size() > MAX_SIZE || self.aig.node_count() > MAX_GATES {
            return Err(Refusal::Unsupported("its model is too large to check".to_owned()));
        }
        self.budget.spend(1 + value.size())?;
        Ok(value)
    }

    fn unbounded_value(&mut self, term: Expr<'a>, scope: &mut Scope<'a>) -> Checked<Value> {
        if let Some(word) = term.symbol() {
            let known = scope.get(word).and_then(|values| values.last().cloned()).or_else(|| operators::constant(word));
            return known.map_or_else(|| self.call(word, Vec::new()), Ok);
        }
        if let Some((name, indices)) = indexed(term) {
            let number = name.strip_prefix("bv").and_then(|digits| digits.parse::<Int>().ok());
            let width = indices.first().filter(|width| (1..=MAX_WIDTH).contains(*width));
            let vector = number.zip(width).map(|(number, &width)| Value::Vector(Aig::constant(&number, width)));
            return vector.ok_or_else(|| unsupported(name));
        }
        let items = term.items().unwrap_or_default();
        let (&head, operands) = items.split_first().ok_or_else(|| unsupported("()"))?;
        match (head.symbol(), operands) {
            (Some("let"), &[bindings, inner]) => {
                let names = self.bind(bindings, scope)?;
                let value = self.value(inner, scope);
                for name in names {
                    scope.entry(name).or_default().pop();
                }
                value
            }
            (Some("!"), &[inner, ..]) => self.value(inner, scope),
            (Some(quantifier @ ("forall" | "exists")), _) => Err(unsupported(quantifier)),
            (Some(operator), _) => {
                let values = operands.iter().map(|&own| self.value(own, scope)).collect::<Checked<Vec<_>>>()?;
                operators::apply(self.aig, operator, &values).map_or_else(|| self.call(operator, values), Ok)
            }
            (None, &[operand]) => {
                let (operator, indices) = indexed(head).ok_or_else(|| unsupported("(("))?;
                let operand = self.value(operand, scope)?;
                operators::apply_indexed(operator, &indices, &operand).ok_or_else(|| unsupported(operator))
            }
            (None, _) => Err(unsupported("((")),
        }
    }

    /// Binds variables in parallel, as `let` does, and returns their names.
    fn bind(&mut self, bindings: Expr<'a>, scope: &mut Scope<'a>) -> Checked<Vec<&'a str>> {
        let (names, terms): (Vec<_>, Vec<_>) = pairs(bindings).ok_or_else(|| unsupported("let"))?.into_iter().unzip();
        let values = terms.into_iter().map(|term| self.value(term, scope)).collect::<Checked<Vec<_>>>()?;
        for (&name, value) in names.iter().zip(values) {
            scope.entry(name).or_default().push(value);
        }
        Ok(names)
    }

    fn call(&mut self, name: &str, arguments: Vec<Value>) -> Checked<Value> {
        let definition = self.definitions.get(name).ok_or_else(|| unsupported(name))?;
        let parameters = definition.parameters.iter().copied();
        let count = arguments.len();
        let mut scope: Scope<'a> = parameters.zip(arguments.into_iter().map(|value| vec![value])).collect();
        if scope.len() != count || definition.parameters.len() != count || self.calls == MAX_CALLS {
            return Err(unsupported(name));
        }
        self.calls += 1;
        for &bindings in &definition.lets {
            self.bind(bindings, &mut scope)?;
        }
        let value = match definition.body {
            Body::Term(body) => self.value(body, &mut scope)?,
            Body::Constant(holds) => Value::Truth(Lit::FALSE.negated_if(holds)),
        };
        self.calls -= 1;
        Ok(value)
    }
}
