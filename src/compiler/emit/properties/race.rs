//! The property `no-data-race`. A write races with that of another thread exactly when the program is at the target.

use super::{Goal, Row};
use crate::compiler::emit::tree::{Expr, Head, Stmt, Type};

pub const ROW: Row = Row {
    name: "no-data-race",
    formula: "CHECK( init(main()), LTL(G ! data-race) )\n",
    specification: "G ! data-race",
    subproperty: None,
    aliases: &["NO-DATA-RACE", "DATA-RACE", "DATARACE", "RACE"],
    marks: &["data race on"],
    report: Some("WARNING: ThreadSanitizer: data race"),
    meaning: "a race of two writes to `contested`",
    globals: &["int contested;", "void *rival(void *argument) { contested = 1; return argument; }"],
    rewrite: Some(rewrite),
};

fn rewrite(goal: Goal) -> Vec<Stmt> {
    let (hits, is_on_target) = goal.hits();
    let start = Stmt::Verbatim("pthread_t other; if (pthread_create(&other, 0, rival, 0)) abort();".to_owned());
    let write = Stmt::Nest(Head::Violation, vec![Stmt::set(Expr::variable("contested", Type::INT), Expr::int(2))]);
    goal.ending_in(vec![
        hits,
        Stmt::Nest(Head::ThreadStart, vec![start]),
        Stmt::Nest(Head::If(is_on_target), vec![write]),
        Stmt::Verbatim("pthread_join(other, 0);".to_owned()),
    ])
}
