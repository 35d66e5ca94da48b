//! Expands the threads of a tree into functions, a lock, and the code that starts and joins them.

use super::expansion::Expander;
use crate::compiler::emit::format::Format;
use crate::compiler::emit::tree::threads::{choice_name, function_name};
use crate::compiler::emit::tree::{Declaration, Exclusion, Expr, Head, Operator, Stmt, Thread, Type, Unary, visit};

/// Promela cannot end a whole run, so a move that is not allowed sets this flag. Later moves then do nothing.
const STOPPED: &str = "stopped";

/// The code of a lock, with nothing left to fill in.
struct LockCode {
    setup: String,
    acquire: String,
    release: String,
}

/// The same for one thread. It runs `begin` and `end` itself, and `main` runs the others.
#[derive(Default)]
struct ThreadCode {
    start: String,
    join: String,
    begin: String,
    end: String,
}

fn verbatim(code: &str) -> Option<Stmt> {
    (!code.is_empty()).then(|| Stmt::Verbatim(code.to_owned()))
}

fn stopped() -> Expr {
    Expr::variable(STOPPED, Type::Bool)
}

impl Expander<'_> {
    fn plain_lock(&mut self, exclusion: Exclusion) -> LockCode {
        let [setup, acquire, release] = match (self.format, exclusion) {
            (Format::Promela, _) => ["", "atomic {", "};"],
            (_, Exclusion::AtomicSection) => ["", "__VERIFIER_atomic_begin();", "__VERIFIER_atomic_end();"],
            (_, Exclusion::Lock) => {
                self.put_outside("pthread_mutex_t lock;".to_owned());
                ["pthread_mutex_init(&lock, 0);", "pthread_mutex_lock(&lock);", "pthread_mutex_unlock(&lock);"]
            }
        }
        .map(str::to_owned);
        LockCode { setup, acquire, release }
    }

    fn plain_thread(&self, number: usize) -> ThreadCode {
        let function = function_name(number);
        let (start, join) = match self.format {
            // Processes leave in the reverse order of their numbers.
            Format::Promela => {
                (format!("pid id{number}; id{number} = run {function}();"), format!("_nr_pr <= id{number};"))
            }
            _ => (
                format!("pthread_t id{number}; if (pthread_create(&id{number}, 0, {function}, 0)) abort();"),
                format!("pthread_join(id{number}, 0);"),
            ),
        };
        ThreadCode { start, join, ..ThreadCode::default() }
    }

    /// Makes the variables that these statements declare global, so that the threads can reach them.
    pub(super) fn share(&mut self, statements: Vec<Stmt>) -> Vec<Stmt> {
        let mut rest = Vec::new();
        for statement in statements {
            match statement {
                Stmt::Declare(mut declaration) => {
                    let is_wide = declaration.kind == Type::Wide;
                    let value = declaration.value.take_if(|value| is_wide || !matches!(value, Expr::Number(..)));
                    let variable = Expr::Variable(declaration.name.clone(), declaration.kind);
                    rest.extend(value.map(|value| Stmt::set(variable, value)));
                    self.hoisted.push(Stmt::Declare(declaration));
                }
                Stmt::Nest(Head::Line(note), inner) => {
                    let count = self.hoisted.len();
                    let left = self.share(inner);
                    let moved = self.hoisted.split_off(count);
                    let line = |body: Vec<Stmt>| (!body.is_empty()).then(|| Stmt::Nest(Head::Line(note.clone()), body));
                    self.hoisted.extend(line(moved));
                    rest.extend(line(left));
                }
                Stmt::Blank if rest.is_empty() => {}
                other => rest.push(other),
            }
        }
        rest
    }

    fn exclusive_move(&self, lock: &LockCode, mut effects: Vec<Stmt>) -> Vec<Stmt> {
        if self.format == Format::Promela {
            effects = visit::replace(effects, &mut |statement| match statement {
                Stmt::Stop => vec![Stmt::set(stopped(), Expr::truth(true))],
                other => vec![other],
            });
            effects = vec![Stmt::Nest(Head::If(stopped().unary(Unary::Not)), effects)];
        }
        verbatim(&lock.acquire).into_iter().chain(effects).chain(verbatim(&lock.release)).collect()
    }

    /// The choice comes before the test of the limit, so that a harness hears from the thread after each move.
    fn define_thread(&mut self, thread: &Thread, code: &ThreadCode, counter: Declaration, one_move: Vec<Stmt>) {
        let choice = choice_name(thread.number);
        let moves = Expr::Variable(counter.name.clone(), counter.kind);
        let mut is_done = Expr::variable(&choice, Type::Bool).unary(Unary::Not);
        let mut body = Vec::from_iter(verbatim(&code.begin));
        if let Some(limit) = thread.limit {
            body.push(counter.with_value(Expr::int(0)));
            is_done = is_done.with(Operator::Or, moves.clone().with(Operator::Equal, Expr::int(limit)));
        }
        let leave = Stmt::Nest(Head::If(is_done), vec![Stmt::Verbatim("break;".to_owned())]);
        let mut round = vec![Stmt::choose(choice, Type::Bool), leave];
        round.extend(thread.limit.map(|_| Stmt::Assign(moves, Some(Operator::Add), Expr::int(1))));
        round.extend(one_move);
        body.push(Stmt::Nest(Head::While(Expr::truth(true)), round));
        body.extend(verbatim(&code.end));
        body.push(Stmt::Return(Expr::int(0)));
        let body = self.block(body);
        self.hoisted.push(Stmt::Blank);
        self.hoisted.extend((!thread.note.is_empty()).then(|| Stmt::Comment(thread.note.clone())));
        self.hoisted.push(Stmt::Nest(Head::ThreadFunction(function_name(thread.number).into()), body));
    }

    /// Defines the threads' functions, and returns the statements that take their place in `main`.
    pub(super) fn parallel(&mut self, statement: Stmt) -> Vec<Stmt> {
        let Stmt::Nest(Head::Parallel(exclusion), threads) = statement else { unreachable!("it holds the threads") };
        let lock = self.plain_lock(exclusion);
        let mut starts = Vec::from_iter(verbatim(&lock.setup));
        let mut joins = Vec::new();
        for statement in threads {
            let Stmt::Nest(Head::Thread(thread), effects) = statement else { unreachable!("it holds only threads") };
            let code = self.plain_thread(thread.number);
            let one_move = self.exclusive_move(&lock, effects);
            self.define_thread(&thread, &code, Declaration::of("moves", Type::INT), one_move);
            starts.extend(verbatim(&code.start));
            joins.extend(verbatim(&code.join));
        }
        if self.format == Format::Promela {
            self.put_outside(format!("bool {STOPPED};"));
            joins.push(Stmt::stop_if(stopped()));
        }
        [starts, joins].concat()
    }
}
