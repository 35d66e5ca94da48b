//! The property `termination`. A counter `rank` starts at the completeness depth, and the program ends when it is
//! negative. It falls in each step until the target is reached, so only a run to the target goes on for ever.

use super::{Goal, Row};
use crate::compiler::emit::tree::{Expr, Head, Operator, Stmt, Type, Unary};

pub const MAX_RANK: u64 = 1 << 62;

pub const ROW: Row = Row {
    name: "termination",
    formula: "CHECK( init(main()), LTL(F end) )\n",
    specification: "F end",
    subproperty: None,
    aliases: &["TERMINATION", "TERM"],
    marks: &["unwinding assertion"],
    report: None,
    meaning: "a state in which `rank` no longer falls",
    globals: &[],
    rewrite: Some(rewrite),
};

fn rewrite(mut goal: Goal) -> Vec<Stmt> {
    let kind = if goal.steps < i32::MAX as u64 { Type::INT } else { Type::LONG };
    let rank = Expr::variable("rank", kind);
    let is_off = Expr::variable("is_off", Type::Bool);
    let target = Expr::chain(Operator::And, std::mem::take(&mut goal.conditions));
    // The flag stays false once it is cleared, so a witness can state its recurrent set however the registers are
    // stored.
    let is_still_off = is_off.clone().with(Operator::And, target.unary(Unary::Not));
    let mut body = vec![
        Stmt::set(is_off.clone(), is_still_off),
        Stmt::Nest(Head::Violation, vec![Stmt::Assign(rank.clone(), Some(Operator::Subtract), is_off.clone())]),
        Stmt::Nest(Head::If(rank.with(Operator::Below, Expr::int(0))), vec![Stmt::Return(Expr::int(0))]),
    ];
    body.extend(goal.step.take().map(|step| Stmt::Nest(Head::If(is_off), step)));
    vec![
        Stmt::Rounds(goal.steps + 1),
        Stmt::declare("rank", kind, Expr::int(goal.steps)),
        Stmt::declare("is_off", Type::Bool, Expr::truth(true)),
        goal.for_ever(body),
    ]
}
