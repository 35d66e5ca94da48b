//! The memory properties. The program indexes out of bounds, frees an invalid pointer or leaks a block exactly when it
//! is at the target.

use super::{Goal, Row};
use crate::compiler::emit::tree::{Declaration, Expr, Head, Stmt, Type};

pub const ROW: Row = Row {
    name: "valid-memsafety",
    formula: "CHECK( init(main()), LTL(G valid-free) )\nCHECK( init(main()), LTL(G valid-deref) )\nCHECK( init(main()), LTL(G valid-memtrack) )\n",
    specification: "G valid-deref",
    subproperty: Some("valid-deref"),
    aliases: &["VALID-DEREF", "VALID-FREE", "VALID-MEMTRACK", "VALID-MEMSAFETY", "DEREF", "FREE", "MEMTRACK"],
    marks: &["array_bounds", "array bounds", "dereference failure"],
    report: Some("out of bounds for type"),
    meaning: "an index past the end of the array `seen`",
    globals: &[],
    rewrite: Some(rewrite),
};

pub const FREE: Row = Row {
    name: "valid-free",
    specification: "G valid-free",
    subproperty: Some("valid-free"),
    marks: &["free argument", "free must have", "pointer freed"],
    report: Some("attempting free on address which was not malloc"),
    meaning: "a call of `free` with a pointer into its block",
    globals: &[BLOCK],
    rewrite: Some(free_within_block),
    ..ROW
};

pub const TRACK: Row = Row {
    name: "valid-memtrack",
    specification: "G valid-memtrack",
    subproperty: Some("valid-memtrack"),
    marks: &["memory-leak", "forgotten memory"],
    report: Some("detected memory leaks"),
    meaning: "the loss of the last pointer to a block",
    globals: &[BLOCK],
    rewrite: Some(|goal| leaking(goal, "block = 0;")),
    ..ROW
};

pub const CLEANUP: Row = Row {
    name: "valid-memcleanup",
    formula: "CHECK( init(main()), LTL(G valid-memcleanup) )\n",
    specification: "G valid-memcleanup",
    subproperty: None,
    aliases: &["VALID-MEMCLEANUP", "MEMCLEANUP"],
    meaning: "the end of the program while `block` is allocated",
    rewrite: Some(|goal| leaking(goal, "*block = 1;")),
    ..TRACK
};

/// The pointer to the allocated block. It is global, so the block stays reachable after `main` has returned.
const BLOCK: &str = "char *block;";

fn allocation() -> Stmt {
    Stmt::Verbatim("block = malloc(2); if (!block) abort();".to_owned())
}

fn free_within_block(goal: Goal) -> Vec<Stmt> {
    let (hits, _) = goal.hits();
    let free = Stmt::Verbatim(format!("free(block + hits / {});", goal.conditions.len()));
    goal.testing(vec![hits, allocation(), Stmt::Nest(Head::Violation, vec![free])])
}

/// Returns code that, at the target, runs `last` in place of `free` and then ends.
fn leaking(goal: Goal, last: &str) -> Vec<Stmt> {
    let (hits, is_on_target) = goal.hits();
    let leak = vec![Stmt::Nest(Head::Violation, vec![Stmt::Verbatim(last.to_owned())]), Stmt::Return(Expr::int(0))];
    let free = Stmt::Verbatim("free(block);".to_owned());
    goal.testing(vec![hits, allocation(), Stmt::Nest(Head::If(is_on_target), leak), free])
}

fn rewrite(goal: Goal) -> Vec<Stmt> {
    let array = Declaration { length: Some(goal.conditions.len()), ..Declaration::of("seen", Type::INT) };
    let entry = |index: Expr| Expr::element("seen", Type::INT, index);
    let test = vec![
        array.with_value(Expr::List(vec![Expr::int(0)])),
        Stmt::Nest(Head::Violation, vec![Stmt::set(entry(Expr::variable("hits", Type::INT)), Expr::int(1))]),
        Stmt::Discard(entry(Expr::int(0))),
    ];
    let (hits, _) = goal.hits();
    goal.testing([vec![hits], test].concat())
}
