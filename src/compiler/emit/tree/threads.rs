//! Represents threads in a syntax tree, and converts them to a sequential loop that has the same runs.
//!
//! A thread touches shared variables only within its move, so a schedule is an order of whole moves. As a list of
//! choices, it has each moving thread's number plus 1, and then `END_OF_SCHEDULE`.

use super::{Expr, Head, Operator, Stmt, Type, visit};

pub const END_OF_SCHEDULE: u64 = 0;

/// The mutual exclusion between moves, where no idiom provides one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Exclusion {
    Lock,
    /// SV-COMP's `__VERIFIER_atomic_begin` and `__VERIFIER_atomic_end`.
    AtomicSection,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Thread {
    pub number: usize,
    /// The most moves that the thread makes.
    pub limit: Option<u32>,
    /// The text of the thread's comment.
    pub note: String,
}

pub fn function_name(thread: usize) -> String {
    format!("thread{thread}")
}

/// Returns the name of the variable by which a thread chooses to make another move.
pub fn choice_name(thread: usize) -> String {
    format!("go{thread}")
}

pub fn choice_for(thread: usize) -> u64 {
    thread as u64 + 1
}

/// Returns whether the statement is the block of threads, perhaps within an idiom.
pub fn is_parallel(statement: &Stmt) -> bool {
    match statement {
        Stmt::Nest(Head::Idiom(_), inner) => inner.first().is_some_and(is_parallel),
        other => matches!(other, Stmt::Nest(Head::Parallel(_), _)),
    }
}

pub fn is_concurrent(statements: &[Stmt]) -> bool {
    let mut is_found = false;
    visit::statements(statements, &mut |statement| is_found |= matches!(statement, Stmt::Nest(Head::Parallel(_), _)));
    is_found
}

pub fn threads_in(statements: &[Stmt]) -> Vec<Thread> {
    let mut threads = Vec::new();
    visit::statements(statements, &mut |statement| {
        if let Stmt::Nest(Head::Thread(thread), _) = statement {
            threads.push(thread.clone());
        }
    });
    threads
}

/// Returns the thread and its move, looking through any idioms around them.
fn thread_of(statement: &Stmt) -> Option<(&Thread, &[Stmt])> {
    match statement {
        Stmt::Nest(Head::Thread(thread), effects) => Some((thread, effects)),
        Stmt::Nest(Head::Idiom(_), inner) if inner.len() == 1 => thread_of(&inner[0]),
        _ => None,
    }
}

fn as_loop(threads: &[Stmt]) -> Option<Vec<Stmt>> {
    let is_running = Expr::variable("is_running", Type::Bool);
    let case = |choice: u64, body| Stmt::Nest(Head::Case(choice as usize, String::new()), body);
    let mut statements = vec![Stmt::declare("is_running", Type::Bool, Expr::truth(true))];
    let mut cases = vec![case(END_OF_SCHEDULE, vec![Stmt::set(is_running.clone(), Expr::truth(false))])];
    threads.first()?;
    for statement in threads {
        let (thread, effects) = thread_of(statement)?;
        let mut body = Vec::new();
        if let Some(limit) = thread.limit {
            let name = format!("moves{}", thread.number);
            let moves = Expr::variable(&name, Type::INT);
            statements.push(Stmt::declare(name, Type::INT, Expr::int(0)));
            body.push(Stmt::stop_if(moves.clone().with(Operator::Equal, Expr::int(limit))));
            body.push(Stmt::Assign(moves, Some(Operator::Add), Expr::int(1)));
        }
        body.extend_from_slice(effects);
        cases.push(case(choice_for(thread.number), body));
    }
    cases.push(Stmt::Nest(Head::Default, vec![Stmt::Stop]));
    let switch = Stmt::Nest(Head::Switch(Expr::variable("turn", Type::UINT)), cases);
    statements.push(Stmt::Nest(Head::While(is_running), vec![Stmt::choose("turn", Type::UINT), switch]));
    Some(statements)
}

/// Replaces the threads by a loop that chooses the schedule. A malformed block of threads is left as it is.
pub(super) fn sequential(program: &[Stmt]) -> Vec<Stmt> {
    visit::replace(program.to_vec(), &mut |statement| match &statement {
        Stmt::Nest(Head::Parallel(_), threads) => as_loop(threads).unwrap_or(vec![statement]),
        _ => vec![statement],
    })
}

/// Returns whether each choice names a thread, and no thread makes more moves than its limit.
pub(super) fn is_schedule(choices: &[u64], threads: &[Thread]) -> bool {
    let is_allowed = |&choice: &u64| {
        let moves = choices.iter().filter(|&&other| other == choice).count();
        let thread = threads.iter().find(|thread| choice_for(thread.number) == choice);
        thread.is_some_and(|thread| thread.limit.is_none_or(|limit| moves <= limit as usize))
    };
    choices.iter().filter(|&&choice| choice != END_OF_SCHEDULE).all(is_allowed)
}
