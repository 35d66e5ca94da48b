//! This module reads SMT-LIB scripts whose assertions are a conjunction of linear constraints.

mod conjunction;
mod terms;
mod values;

use super::builder::{ModelBuilder, not_an_ilp};
use super::limits::MAX_EXPANSION;
use crate::base::error::{Parsed, fault};
use crate::base::range::Range;
use crate::base::sexpr::{Expr, Forest};
use crate::base::text::quoted;
use crate::model::objective::{Goal, Objective, Sense};
use conjunction::{Conjunction, Role};
use terms::{Definition, Scope};
use values::{Linear, Value};

pub fn read(text: &str, mut builder: ModelBuilder) -> Parsed<ModelBuilder> {
    let forest = Forest::parse(text)?;
    let mut scope = Scope::new(MAX_EXPANSION + 4 * text.len(), builder.rounding.clone());
    let mut assertions = Vec::new();
    let mut checked = false;
    let mut commands = forest.roots();
    for command in commands.by_ref() {
        let offset = command.offset();
        let Some((name, arguments)) = command.application() else {
            return fault(offset, "expected a command in parentheses");
        };
        let keyword = name.to_ascii_lowercase();
        scope.rounding.is_in_objective = matches!(&*keyword, "minimize" | "maximize");
        match (&*keyword, &arguments[..]) {
            ("exit", []) => break,
            ("check-sat", []) => checked = true,
            ("set-logic" | "set-info" | "set-option" | "echo", _) => {}
            (name, _) if name.starts_with("get-") => {}
            ("minimize", [term, ..]) => builder.model.goal.add(goal(Sense::Minimize, *term, &mut scope)),
            ("maximize", [term, ..]) => builder.model.goal.add(goal(Sense::Maximize, *term, &mut scope)),
            ("declare-const", &[name, sort]) => declare(&mut builder, &mut scope, name, sort)?,
            ("declare-fun", &[name, parameters, sort]) => match parameters.items().as_deref() {
                Some([]) => declare(&mut builder, &mut scope, name, sort)?,
                _ => return not_an_ilp(offset, "an uninterpreted function"),
            },
            ("define-const", &[name, _, body]) => scope.define_function(name, Vec::new(), body)?,
            ("define-fun", &[name, parameters, _, body]) => {
                let parameters = terms::bindings(parameters)?.into_iter().map(|binding| binding.0).collect();
                scope.define_function(name, parameters, body)?;
            }
            ("assert-sos1" | "assert-sos2", arguments) if !checked => {
                let (members, set_name) = match arguments {
                    [members @ .., key, name] if key.atom() == Some(":named") => (members, Some(terms::symbol(*name)?)),
                    members => (members, None),
                };
                let members =
                    members.iter().enumerate().map(|(place, &name)| Ok((place.into(), declared(&builder, name)?)));
                let members = members.collect::<Parsed<_>>()?;
                builder.add_ordered_set(set_name, if keyword.ends_with('1') { 1 } else { 2 }, members, offset)?;
            }
            ("assert", [_]) if checked => {
                return not_an_ilp(offset, "an incremental script (`assert` after `check-sat`)");
            }
            ("assert", &[term]) => assertions.push((scope.formula(term)?, name_of(term), role_of(term))),
            ("push" | "pop" | "reset" | "reset-assertions" | "check-sat-assuming", _) => {
                return not_an_ilp(offset, &format!("an incremental script ({})", quoted(name)));
            }
            _ => return fault(offset, format!("the command {} is unknown or has the wrong arguments", quoted(name))),
        }
    }
    if let Some(next) = commands.next() {
        builder.warn(next.offset(), "the commands after `(exit)` are ignored");
    }
    if !checked {
        if assertions.is_empty() {
            return fault(text.len(), "expected `(assert` or `(check-sat)`, but the file ends; is it truncated?");
        }
        builder.warn(text.len(), "there is no `(check-sat)`; if the file is truncated, assertions may be missing");
    }
    builder.rounding = scope.rounding;
    let mut conjunction = Conjunction::new(&scope.formulas);
    for (assertion, name, role) in assertions {
        let first = builder.model.constraints.len();
        conjunction.add_to(&mut builder, assertion, role)?;
        if let (Some(name), [row]) = (name, &mut builder.model.constraints[first..]) {
            row.name = name.into();
        }
    }
    conjunction.finish(&mut builder);
    Ok(builder)
}

/// Returns the role requested by ilp2bp's own attribute in `(! term :row)` or `(! term :bound)`.
fn role_of(term: Expr<'_>) -> Option<Role> {
    let (_, arguments) = term.application().filter(|application| application.0 == "!")?;
    arguments.iter().find_map(|argument| match argument.atom()? {
        ":row" => Some(Role::Row),
        ":bound" => Some(Role::Bound),
        _ => None,
    })
}

/// Returns the name in `(! term :named name)`.
fn name_of(term: Expr<'_>) -> Option<&str> {
    let (_, arguments) = term.application().filter(|application| application.0 == "!")?;
    arguments.windows(2).find(|pair| pair[0].atom() == Some(":named"))?[1].symbol()
}

/// Reads an objective. An unreadable objective is not an error, because feasibility can still be decided.
fn goal<'a>(sense: Sense, term: Expr<'a>, scope: &mut Scope<'a>) -> Goal {
    match scope.numbers(&[term], "minimize").as_deref() {
        Ok([sum]) => Goal::One(Objective::new(sense, sum.terms.clone().into_iter().collect(), sum.constant.clone())),
        Ok(_) => unreachable!("one term has one value"),
        Err(fault) => Goal::Unusable(format!("in the objective, {}", fault.message)),
    }
}

fn declared(builder: &ModelBuilder, name: Expr<'_>) -> Parsed<usize> {
    let variable = builder.model.variables.get_index_of(terms::symbol(name)?);
    variable.map_or_else(|| fault(name.offset(), "expected a variable that has been declared"), Ok)
}

fn declare<'a>(builder: &mut ModelBuilder, scope: &mut Scope<'a>, name: Expr<'a>, sort: Expr<'a>) -> Parsed<()> {
    let variable = builder.variable(terms::symbol(name)?, name.offset());
    builder.model.variables[variable] = Range::ALL;
    match sort.symbol().map(str::to_ascii_lowercase).as_deref() {
        Some("int") => builder.declare_integer(variable),
        Some("real") if builder.options.all_integer => builder.declare_integer(variable),
        Some("real") => {}
        Some("bool") => return not_an_ilp(sort.offset(), "a Boolean variable"),
        _ => return not_an_ilp(sort.offset(), "a sort other than `Int` or `Real`"),
    }
    scope.define(name, Definition::Value(Value::Number(Linear::variable(variable).into())))
}
