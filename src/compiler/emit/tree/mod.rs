//! The syntax tree that C, Java, SystemVerilog and Promela share. A lowering passes it to a `Sink`, one statement at a
//! time.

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
    /// The variable is defined nowhere, so it can have any value.
    External,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    pub name: Name,
    pub kind: Type,
    pub storage: Storage,
    /// The number of elements, if the variable is an array.
    pub length: Option<usize>,
    pub value: Option<Expr>,
    /// The idioms that store the variable, if any.
    pub home: Option<IdiomStack>,
    /// For a SystemVerilog register, the lines of an idiom that clock it. Without them, it is a plain flip-flop.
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

/// The kind of a compound statement, with everything but its body.
#[derive(Clone, Debug, PartialEq)]
pub enum Head {
    /// A function without parameters, with its name and its result type.
    Function(Name, Type),
    /// The loop that takes the program's steps.
    While(Expr),
    /// A loop whose counter takes each value from 0 up to, but not including, the number.
    For(Name, usize),
    If(Expr),
    /// A `switch`, whose body contains only cases.
    Switch(Expr),
    /// A case with its number and its comment. It does not fall through.
    Case(usize, String),
    Default,
    /// Statements that are printed on one line, with a comment. They do not form a scope.
    Line(String),
    /// A statement that is written with an idiom.
    Idiom(IdiomUse),
    /// The statement that violates the property at the target. It does not form a scope.
    Violation,
    /// A block that comes between the opening and the closing code of an idiom.
    Scope,
    /// A block that contains only threads, which share the variables declared before it. It ends when they all have
    /// ended.
    Parallel(Exclusion),
    /// A thread, whose body is one move. It makes that move any number of times, but never during another thread's
    /// move.
    Thread(Thread),
    /// A statement that starts a thread. It does not form a scope.
    ThreadStart,
    /// The function that a thread runs, once `Parallel` has been expanded.
    ThreadFunction(Name),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stmt {
    Declare(Box<Declaration>),
    /// An assignment of a value to a place, with an operator if it is a compound assignment.
    Assign(Expr, Option<Operator>, Expr),
    /// Reads a value and ignores it, because compilers warn of a variable that is never read.
    Discard(Expr),
    /// Ends the run without reaching the target, because the step is not allowed.
    Stop,
    Return(Expr),
    /// The end of `main`, which reaches the target if the condition holds or if there is no condition.
    Target(Option<Expr>),
    /// Reaches the target. Only reduced programs have this statement.
    Reach,
    /// Outputs a value, so that it can be compared with a reference run.
    Observe(Expr),
    /// A note that a bounded checker must unwind the loops in idioms this many times.
    Rounds(u64),
    Comment(String),
    /// A line of source text that is printed as it is.
    Verbatim(String),
    Blank,
    Nest(Head, Vec<Stmt>),
}

impl Stmt {
    pub fn declare(name: impl Into<Name>, kind: Type, value: Expr) -> Stmt {
        Declaration::of(name, kind).with_value(value)
    }

    /// Declares a variable with a nondeterministic value. Each choice initialises a variable of its own, so that
    /// witness validators and traces can refer to it.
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

/// A consumer of a program's statements. A printer keeps none of them, so a large program need not be held as a whole
/// tree.
pub trait Sink {
    fn push(&mut self, statement: Stmt);
    /// Opens a `Stmt::Nest`, whose body is everything that is pushed until `close`.
    fn open(&mut self, head: Head);
    fn close(&mut self);

    fn push_all(&mut self, statements: Vec<Stmt>) {
        for statement in statements {
            self.push(statement);
        }
    }
}

/// A sink that keeps the whole tree, for passes that must look at it more than once.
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
