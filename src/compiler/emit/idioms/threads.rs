//! Expands the threads of a tree into functions, a lock, and the code that starts and joins them.

use super::definition::{Lock, Template, ThreadLife};
use super::expansion::Expander;
use super::placeholders::Placeholder;
use crate::compiler::emit::format::Format;
use crate::compiler::emit::tree::threads::{choice_name, function_name};
use crate::compiler::emit::tree::{
    Declaration, Exclusion, Expr, Head, IdiomStack, IdiomUse, Operator, Stmt, Thread, Type, Unary, visit,
};

/// Promela cannot end a whole run, so a move that is not allowed sets this flag. Later moves then do nothing.
const STOPPED: &str = "stopped";
/// A thread in Promela keeps a register's old value in this variable while it updates the register.
const OLD_VALUE: &str = "old_value";

/// Returns the idioms around a statement, and the head and the body within them.
fn unwrapped(mut statement: Stmt) -> (Vec<IdiomUse>, Head, Vec<Stmt>) {
    let mut uses = Vec::new();
    loop {
        match statement {
            Stmt::Nest(Head::Idiom(usage), mut inner) => {
                uses.push(usage);
                statement = inner.remove(0);
            }
            Stmt::Nest(head, body) => return (uses, head, body),
            _ => unreachable!("threads are nests"),
        }
    }
}

fn verbatim(code: &str) -> Option<Stmt> {
    (!code.is_empty()).then(|| Stmt::Verbatim(code.to_owned()))
}

fn stopped() -> Expr {
    Expr::variable(STOPPED, Type::Bool)
}

/// Splits each update into a read and a write. An assignment in Promela is atomic, so otherwise a broken lock would go
/// unnoticed.
fn with_divisible_updates(effects: Vec<Stmt>) -> Vec<Stmt> {
    let old_value = Expr::variable(OLD_VALUE, Type::INT);
    visit::replace(effects, &mut |statement| match statement {
        Stmt::Assign(place, Some(operator), amount) => vec![
            Stmt::set(old_value.clone(), place.clone()),
            Stmt::set(place, old_value.clone().with(operator, amount)),
            // A value that stayed in the variable would multiply the number of states.
            Stmt::set(old_value.clone(), Expr::int(0)),
        ],
        other => vec![other],
    })
}

impl Expander<'_> {
    fn plain_lock(&mut self, exclusion: Exclusion) -> Lock {
        let [setup, acquire, release] = match (self.format, exclusion) {
            (Format::Promela, _) => ["", "atomic {", "};"],
            (_, Exclusion::AtomicSection) => ["", "__VERIFIER_atomic_begin();", "__VERIFIER_atomic_end();"],
            (_, Exclusion::Lock) => {
                self.put_outside("pthread_mutex_t lock;".to_owned());
                ["pthread_mutex_init(&lock, 0);", "pthread_mutex_lock(&lock);", "pthread_mutex_unlock(&lock);"]
            }
        }
        .map(str::to_owned);
        Lock { setup, acquire, release }
    }

    fn plain_thread(&self, number: usize) -> ThreadLife {
        let function = function_name(number);
        let (start, join) = match self.format {
            // Processes terminate in the reverse order of their numbers.
            Format::Promela => {
                (format!("pid id{number}; id{number} = run {function}();"), format!("_nr_pr <= id{number};"))
            }
            _ => (
                format!("pthread_t id{number}; if (pthread_create(&id{number}, 0, {function}, 0)) abort();"),
                format!("pthread_join(id{number}, 0);"),
            ),
        };
        ThreadLife { start, join, ..ThreadLife::default() }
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

    fn exclusive_move(&self, lock: &Lock, thread: &Thread, mut effects: Vec<Stmt>) -> Vec<Stmt> {
        if self.format == Format::Promela {
            effects = visit::replace(effects, &mut |statement| match statement {
                Stmt::Stop => vec![Stmt::set(stopped(), Expr::truth(true))],
                other => vec![other],
            });
            effects = vec![Stmt::Nest(Head::If(stopped().unary(Unary::Not)), effects)];
        }
        let own = |code: &str| verbatim(&code.replace(Placeholder::Label.text(), &thread.number.to_string()));
        own(&lock.acquire).into_iter().chain(effects).chain(own(&lock.release)).collect()
    }

    /// Defines a thread's function. The choice comes before the test of the limit, so that the thread calls the harness
    /// after each move.
    fn define_thread(&mut self, thread: &Thread, life: &ThreadLife, counter: Declaration, one_move: Vec<Stmt>) {
        let choice = choice_name(thread.number);
        let moves = Expr::Variable(counter.name.clone(), counter.kind);
        let mut is_done = Expr::variable(&choice, Type::Bool).unary(Unary::Not);
        let mut body = Vec::from_iter(verbatim(&life.begin));
        if let Some(limit) = thread.limit {
            body.push(counter.with_value(Expr::int(0)));
            is_done = is_done.with(Operator::Or, moves.clone().with(Operator::Equal, Expr::int(limit)));
        }
        let leave = Stmt::Nest(Head::If(is_done), vec![Stmt::Verbatim("break;".to_owned())]);
        let mut round = vec![Stmt::choose(choice, Type::Bool), leave];
        round.extend(thread.limit.map(|_| Stmt::Assign(moves, Some(Operator::Add), Expr::int(1))));
        round.extend(one_move);
        body.push(Stmt::Nest(Head::While(Expr::truth(true)), round));
        body.extend(verbatim(&life.end));
        body.push(Stmt::Return(Expr::int(0)));
        let body = self.block(body);
        self.hoisted.push(Stmt::Blank);
        self.hoisted.extend((!thread.note.is_empty()).then(|| Stmt::Comment(thread.note.clone())));
        self.hoisted.push(Stmt::Nest(Head::ThreadFunction(function_name(thread.number).into()), body));
    }

    /// Returns the code that starts and joins a thread, from its idiom if it has one, and the declaration of its move
    /// counter.
    fn thread_by(&mut self, uses: &[IdiomUse], thread: &Thread) -> (ThreadLife, Declaration) {
        let mut life = self.plain_thread(thread.number);
        let mut counter = Declaration::of("moves", Type::INT);
        for &usage in uses {
            let Template::Thread(template) = &self.idiom(usage).template else {
                let range = [0, thread.limit.unwrap_or(0).into()];
                counter.home = Some(IdiomStack { uses: vec![usage], range, shift: 0, kind: Type::INT });
                continue;
            };
            let mut filler = self.filler(usage, [0; 2]);
            filler.give(Placeholder::Function, function_name(thread.number));
            filler.give(Placeholder::Label, thread.number.to_string());
            // The idiom's top-level code may call the thread's function.
            if self.format == Format::C && !filler.idiom.definition.outside.is_empty() {
                self.put_outside(format!("void *{}(void *);", function_name(thread.number)));
            }
            self.fill_outside(&filler);
            let ThreadLife { start, join, begin, end } = template;
            let [start, join, begin, end] = [start, join, begin, end].map(|text| filler.fill(text));
            life = ThreadLife { start, join, begin, end };
        }
        (life, counter)
    }

    /// Returns the lock for the threads. `${label}` is left in it, for each thread's own number.
    fn lock_by(&mut self, uses: &[IdiomUse], exclusion: Exclusion) -> Lock {
        let Some(&usage) = uses.first() else { return self.plain_lock(exclusion) };
        let Template::Lock(Lock { setup, acquire, release }) = &self.idiom(usage).template else {
            unreachable!("only a lock encloses all threads");
        };
        let mut filler = self.filler(usage, [0; 2]);
        filler.give(Placeholder::Label, Placeholder::Label.text());
        self.fill_outside(&filler);
        let [setup, acquire, release] = [setup, acquire, release].map(|text| filler.fill(text));
        Lock { setup, acquire, release }
    }

    /// Defines the threads' functions, and returns the statements that take their place in `main`.
    pub(super) fn parallel(&mut self, statement: Stmt) -> Vec<Stmt> {
        let (uses, Head::Parallel(exclusion), threads) = unwrapped(statement) else { unreachable!("it holds threads") };
        let lock = self.lock_by(&uses, exclusion);
        let mut starts = Vec::from_iter(verbatim(&lock.setup));
        let mut joins = Vec::new();
        let divides_updates = self.format == Format::Promela && !uses.is_empty();
        for statement in threads {
            let (uses, Head::Thread(thread), mut effects) = unwrapped(statement) else {
                unreachable!("it is a thread")
            };
            let (mut life, counter) = self.thread_by(&uses, &thread);
            if divides_updates {
                life.begin = format!("int {OLD_VALUE}; {}", life.begin).trim_end().to_owned();
                effects = with_divisible_updates(effects);
            }
            let one_move = self.exclusive_move(&lock, &thread, effects);
            self.define_thread(&thread, &life, counter, one_move);
            let start = Stmt::Verbatim(life.start.clone());
            let is_direct = life.start.contains(&function_name(thread.number));
            starts.push(if is_direct { Stmt::Nest(Head::ThreadStart, vec![start]) } else { start });
            joins.extend(verbatim(&life.join));
        }
        if self.format == Format::Promela {
            self.put_outside(format!("bool {STOPPED};"));
            joins.push(Stmt::stop_if(stopped()));
        }
        [starts, joins].concat()
    }
}
