//! SMT-LIB scripts whose assertions are a conjunction of linear constraints.

mod terms;
mod values;

use super::draft::{Draft, not_an_ilp};
use super::limits::MAX_EXPANSION;
use crate::base::error::{Parsed, fault};
use crate::base::range::Range;
use crate::base::sexpr::{Expr, Forest};
use crate::base::text::quoted;
use terms::{Definition, Scope};
use values::{Conjunction, Linear, Value};

pub fn read(text: &str) -> Parsed<Draft> {
    let forest = Forest::parse(text)?;
    let mut draft = Draft::default();
    let mut scope = Scope::new(MAX_EXPANSION + 4 * text.len());
    let mut assertions = Vec::new();
    let mut checked = false;
    for command in forest.roots() {
        let offset = command.offset();
        let Some((name, arguments)) = command.application() else {
            return fault(offset, "expected a command in parentheses");
        };
        match (name.to_ascii_lowercase().as_str(), &arguments[..]) {
            ("exit", []) => break,
            ("check-sat", []) => checked = true,
            ("set-logic" | "set-info" | "set-option" | "echo", _) => {}
            (name, _) if name.starts_with("get-") => {}
            ("minimize" | "maximize", _) => draft.has_objective = true,
            ("declare-const", &[name, sort]) => declare(&mut draft, &mut scope, name, sort)?,
            ("declare-fun", &[name, parameters, sort]) => match parameters.items().as_deref() {
                Some([]) => declare(&mut draft, &mut scope, name, sort)?,
                _ => return not_an_ilp(offset, "an uninterpreted function"),
            },
            ("define-const", &[name, _, body]) => scope.define_function(name, Vec::new(), body)?,
            ("define-fun", &[name, parameters, _, body]) => {
                let parameters = terms::bindings(parameters)?.into_iter().map(|binding| binding.0).collect();
                scope.define_function(name, parameters, body)?;
            }
            ("assert", [_]) if checked => {
                return not_an_ilp(offset, "an incremental script (`assert` after `check-sat`)");
            }
            ("assert", &[term]) => assertions.push(scope.formula(term)?),
            ("push" | "pop" | "reset" | "reset-assertions" | "check-sat-assuming", _) => {
                return not_an_ilp(offset, &format!("an incremental script ({})", quoted(name)));
            }
            _ => return fault(offset, format!("the command {} is unknown or has the wrong arguments", quoted(name))),
        }
    }
    if !checked {
        return fault(text.len(), "expected `(check-sat)`, but the file ends; is it truncated?");
    }
    Conjunction::new(&scope.formulas).add_to(&mut draft.model, &assertions)?;
    Ok(draft)
}

fn declare<'a>(draft: &mut Draft, scope: &mut Scope<'a>, name: Expr<'a>, sort: Expr<'a>) -> Parsed<()> {
    let variable = draft.variable(terms::symbol(name)?, name.offset());
    draft.model.variables[variable] = Range::ALL;
    match sort.symbol().map(str::to_ascii_lowercase).as_deref() {
        Some("int") => draft.declare_integer(variable),
        Some("real") => {}
        Some("bool") => return not_an_ilp(sort.offset(), "a Boolean variable"),
        _ => return not_an_ilp(sort.offset(), "a sort other than `Int`"),
    }
    scope.define(name, Definition::Value(Value::Number(Linear::variable(variable).into())))
}
