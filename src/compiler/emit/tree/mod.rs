//! The syntax tree of the imperative languages. A lowering hands it, statement by statement, to a `Sink`.

mod expr;
mod idiom_use;
pub mod run;
mod strict;
pub mod threads;
mod values;
pub mod visit;

pub use expr::{Expr, GROUP, Operator, Type, Unary};
pub use idiom_use::{ANY_VALUE, IdiomStack, IdiomUse, Span, least_shift, shifts_for};
pub use threads::{Exclusion, Thread};
pub use values::constant_value;

use crate::base::text::Name;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Storage {
    Variable,
    Constant,
    /// It is defined nowhere, so it has any value.
    External,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    pub name: Name,
    pub kind: Type,
    pub storage: Storage,
    /// For an array.
    pub length: Option<usize>,
    pub value: Option<Expr>,
    /// The idioms by which it is kept.
    pub home: Option<IdiomStack>,
    /// For a register of a module, the lines of an idiom that clock it. Without them it is a plain flip-flop.
    pub clocking: Vec<String>,
}

impl Declaration {
    pub fn of(name: impl Into<Name>, kind: Type) -> Declaration {
        Declaration {
            name: name.into(),
            kind,
            storage: Storage::Variable,
            length: None,
            value: None,
            home: None,
            clocking: Vec::new(),
        }
    }

    pub fn with_value(self, value: Expr) -> Stmt {
        Stmt::Declare(Box::new(Declaration { value: Some(value), ..self }))
    }
}

/// What holds statements.
#[derive(Clone, Debug, PartialEq)]
pub enum Head {
    /// With the type of its result. It has no parameter.
    Function(Name, Type),
    /// The loop of the steps.
    While(Expr),
    /// The counter takes each value from 0 to below the number.
    For(Name, usize),
    If(Expr),
    /// It holds only cases.
    Switch(Expr),
    /// With its comment. It does not fall through.
    Case(usize, String),
    Default,
    /// Statements that stand on one line, with its comment. It is no scope.
    Line(String),
    /// Its statement runs by way of an idiom.
    Idiom(IdiomUse),
    /// Its statement violates the property at the target. It is no scope.
    Violation,
    /// A block that idioms have spelled a head and a tail for.
    Scope,
    /// It holds only threads, which share the variables before it. It ends when they all have.
    Parallel(Exclusion),
    /// Its statements are one move, which it makes any number of times, and never during another thread's move.
    Thread(Thread),
    /// Its statement starts a thread. It is no scope.
    ThreadStart,
    /// The function that a thread runs, once `Parallel` has been expanded.
    ThreadFunction(Name),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stmt {
    Declare(Box<Declaration>),
    /// With the operator of a compound assignment.
    Assign(Expr, Option<Operator>, Expr),
    /// Compilers warn of a variable that is never read.
    Discard(Expr),
    /// The step is not allowed, so the run ends short of the target.
    Stop,
    Return(Expr),
    /// The end of `main`. It is the target if the condition holds, or if there is none.
    Target(Option<Expr>),
    /// The target itself, in a program that has been cut down.
    Reach,
    /// Shows a value to a referee.
    Observe(Expr),
    /// A bounded checker must unwind so many rounds of the loops in idioms.
    Rounds(u64),
    Comment(String),
    /// A line that a dialect spells itself.
    Verbatim(String),
    Blank,
    Nest(Head, Vec<Stmt>),
}

impl Stmt {
    pub fn declare(name: impl Into<Name>, kind: Type, value: Expr) -> Stmt {
        Declaration::of(name, kind).with_value(value)
    }

    /// Each choice initialises a variable of its own: a witness validator sees it there, and so do traces.
    pub fn choose(name: impl Into<Name>, kind: Type) -> Stmt {
        Stmt::declare(name, kind, Expr::Choice(kind))
    }

    pub fn set(place: Expr, value: Expr) -> Stmt {
        Stmt::Assign(place, None, value)
    }

    pub fn stop_if(condition: Expr) -> Stmt {
        Stmt::Nest(Head::If(condition), vec![Stmt::Stop])
    }
}

/// Takes a program piece by piece. A printer keeps none of it, so a large program is never a whole tree.
pub trait Sink {
    fn push(&mut self, statement: Stmt);
    /// What is pushed until `close` stands in a `Stmt::Nest`.
    fn open(&mut self, head: Head);
    fn close(&mut self);

    fn push_all(&mut self, statements: Vec<Stmt>) {
        for statement in statements {
            self.push(statement);
        }
    }
}

/// Keeps the whole tree, for what must look at it more than once.
#[derive(Default)]
struct Builder {
    current: Vec<Stmt>,
    /// Each open head, with the statements before it.
    outer: Vec<(Head, Vec<Stmt>)>,
}

impl Sink for Builder {
    fn push(&mut self, statement: Stmt) {
        self.current.push(statement);
    }

    fn open(&mut self, head: Head) {
        self.outer.push((head, std::mem::take(&mut self.current)));
    }

    fn close(&mut self) {
        let (head, before) = self.outer.pop().expect("a nest is open");
        let body = std::mem::replace(&mut self.current, before);
        self.push(Stmt::Nest(head, body));
    }
}

pub fn collect(lower: impl FnOnce(&mut dyn Sink)) -> Vec<Stmt> {
    let mut builder = Builder::default();
    lower(&mut builder);
    builder.current
}
