//! The property `no-overflow`. A signed operation overflows exactly when the program is at the target.

use super::{Goal, Row};
use crate::compiler::emit::tree::{Expr, Head, Operator, Stmt, Type, Unary};

const OPERATIONS: u64 = 7;
const MAX_FACTOR: usize = 1 << 15;

pub const ROW: Row = Row {
    name: "no-overflow",
    formula: "CHECK( init(main()), LTL(G ! overflow) )\n",
    specification: "G ! overflow",
    subproperty: None,
    aliases: &["NO-OVERFLOW", "OVERFLOW", "NOOVERFLOW"],
    marks: &["arithmetic overflow on"],
    report: Some("cannot be represented in type"),
    meaning: "an overflow in computing `level`",
    globals: &[],
    rewrite: Some(rewrite),
};

/// Returns the initial value of `level`, and a statement that overflows exactly if all of the goal's conditions hold.
fn operation(goal: &Goal, kind: Type) -> (Expr, Stmt) {
    let level = Expr::variable("level", kind);
    let count = goal.conditions.len() as i64;
    let greatest = if kind == Type::INT { i32::MAX.into() } else { i64::MAX };
    let number = |value: i64| Expr::Number(value.into(), kind);
    let by = |operator, amount| Stmt::Assign(level.clone(), Some(operator), amount);
    // This is the type's least value at the target, and greater everywhere else.
    let near_least = number(count - 1 - greatest).with(Operator::Subtract, goal.score());
    let near_greatest = number(greatest - count).with(Operator::Add, goal.score());
    match goal.draw / 2 % OPERATIONS {
        0 => (number(greatest - count + 1), by(Operator::Add, goal.score())),
        1 => (number(count - 1 - greatest), by(Operator::Subtract, goal.score().with(Operator::Add, Expr::int(1)))),
        2 => {
            (number(greatest / (count + 1) + 1), by(Operator::Multiply, goal.score().with(Operator::Add, Expr::int(1))))
        }
        3 => (near_least, Stmt::set(level.clone(), level.clone().unary(Unary::Negate))),
        4 => (near_least, Stmt::Verbatim("level /= -1;".to_owned())),
        5 => (near_least, Stmt::Verbatim("--level;".to_owned())),
        _ => (near_greatest, Stmt::Verbatim("level++;".to_owned())),
    }
}

fn rewrite(goal: Goal) -> Vec<Stmt> {
    // The multiplication needs an initial value that is larger than the number of conditions.
    let kind = if goal.draw.is_multiple_of(2) && (goal.draw == 0 || goal.conditions.len() < MAX_FACTOR) {
        Type::INT
    } else {
        Type::LONG
    };
    let (first, statement) = operation(&goal, kind);
    let test = vec![
        Stmt::declare("level", kind, first),
        Stmt::Nest(Head::Violation, vec![statement]),
        Stmt::Discard(Expr::variable("level", kind)),
    ];
    goal.testing(test)
}
