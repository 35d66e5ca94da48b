//! An idiom as a file states it. `docs/idioms.md` describes each field.

use serde::{Deserialize, Serialize};

use crate::compiler::emit::platform::Assumption;
use crate::compiler::emit::targets::horn::ExtraPredicate;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Standing {
    Standard,
    /// The result is the one that gcc and clang define, on a platform with the idiom's assumptions.
    ImplementationDefined,
    Gnu,
}

impl Standing {
    pub fn name(self) -> &'static str {
        match self {
            Standing::Standard => "standard",
            Standing::ImplementationDefined => "implementation-defined",
            Standing::Gnu => "a GNU extension",
        }
    }
}

/// Something that an idiom uses, and that decides where it may stand.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Feature {
    Heap,
    Floats,
    Recursion,
    /// It has an assertion of its own that always holds, so the program has several properties.
    Assertion,
    /// It keeps the value in a volatile object.
    Volatile,
    /// It accesses the bytes of a drawn object, which is undefined for a volatile one (C11 6.7.3p6).
    Bytes,
    /// It is for the concurrent encoding, which has no other idioms.
    Threads,
    /// Each thread has its own object, so the threads cannot share a variable that is kept there.
    ThreadLocal,
}

/// How a value is represented. Without `write`, what is read can be assigned to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Representation {
    #[serde(rename = "type")]
    pub type_name: String,
    pub read: String,
    #[serde(default)]
    pub write: String,
    pub initialiser: String,
}

/// A type around the inner type, and the way from an object of it to the inner object.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Container {
    #[serde(rename = "type")]
    pub type_name: String,
    pub member: String,
    pub initialiser: String,
}

/// How a variable of the inner type comes to be, and the expression for its object.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Storage {
    #[serde(default)]
    pub declaration: String,
    pub object: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Switch {
    pub whole: String,
    pub case: String,
}

/// What keeps the moves of threads apart. `main` runs `setup` before it starts any thread.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lock {
    #[serde(default)]
    pub setup: String,
    pub acquire: String,
    pub release: String,
}

/// How `main` starts a thread and waits for it, and what the thread itself does before and after its moves.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ThreadLife {
    pub start: String,
    pub join: String,
    #[serde(default)]
    pub begin: String,
    #[serde(default)]
    pub end: String,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Definition {
    pub name: String,
    pub language: Option<String>,
    pub group: Option<String>,
    pub clause: Option<String>,
    pub standing: Option<Standing>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub assumes: Vec<Assumption>,
    /// An array of two would be read from a longer one without complaint.
    pub range: Option<Vec<i64>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub loop_bound: u32,
    #[serde(default, skip_serializing_if = "is_default")]
    pub may_run_for_ever: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub headers: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub calls: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub leaks: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub uses: Vec<Feature>,
    pub generator: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub opaque: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub costly: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub tabulated: bool,
    /// The results of a tabulated function, from the least value of its range on.
    pub table: Option<Vec<i64>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub outside: String,
    pub expression: Option<String>,
    pub body: Option<String>,
    pub statement: Option<String>,
    #[serde(rename = "loop")]
    pub loop_statement: Option<String>,
    pub register: Option<String>,
    pub term: Option<String>,
    pub law: Option<String>,
    pub formula: Option<String>,
    pub predicate: Option<ExtraPredicate>,
    pub representation: Option<Representation>,
    pub container: Option<Container>,
    pub storage: Option<Storage>,
    pub switch: Option<Switch>,
    pub lock: Option<Lock>,
    pub thread: Option<ThreadLife>,
}

/// What an idiom does, with the templates by which it does that.
#[derive(Clone, Debug)]
pub enum Template {
    /// An expression that has the value once.
    Expression(String),
    /// The body of a function of `v`.
    Body(String),
    Representation(Representation),
    Container(Container),
    Storage(Storage),
    Statement(String),
    Loop(String),
    Switch(Switch),
    Lock(Lock),
    Thread(ThreadLife),
    /// The items of a module by which a register keeps its value from one cycle to the next.
    Register(String),
    /// A term of BTOR2 or of Horn clauses that equals the word or the integer `v`.
    Term(String),
    /// A term of BTOR2 that is true.
    Law(String),
    /// A formula of Horn clauses that is equivalent to the formula `v`.
    Formula(String),
    Predicate(ExtraPredicate),
}

impl Definition {
    /// Returns each template that it has, with its key. A valid definition has one.
    pub fn templates(&self) -> Vec<(&'static str, Template)> {
        let all = [
            ("expression", self.expression.clone().map(Template::Expression)),
            ("body", self.body.clone().map(Template::Body)),
            ("representation", self.representation.clone().map(Template::Representation)),
            ("container", self.container.clone().map(Template::Container)),
            ("storage", self.storage.clone().map(Template::Storage)),
            ("statement", self.statement.clone().map(Template::Statement)),
            ("loop", self.loop_statement.clone().map(Template::Loop)),
            ("switch", self.switch.clone().map(Template::Switch)),
            ("lock", self.lock.clone().map(Template::Lock)),
            ("thread", self.thread.clone().map(Template::Thread)),
            ("register", self.register.clone().map(Template::Register)),
            ("term", self.term.clone().map(Template::Term)),
            ("law", self.law.clone().map(Template::Law)),
            ("formula", self.formula.clone().map(Template::Formula)),
            ("predicate", self.predicate.map(Template::Predicate)),
        ];
        all.into_iter().filter_map(|(key, template)| Some((key, template?))).collect()
    }
}

impl Template {
    /// Returns all of its texts.
    pub fn texts(&self) -> Vec<&str> {
        match self {
            Template::Representation(own) => vec![&own.type_name, &own.read, &own.write, &own.initialiser],
            Template::Container(own) => vec![&own.type_name, &own.member, &own.initialiser],
            Template::Storage(own) => vec![&own.declaration, &own.object],
            Template::Switch(own) => vec![&own.whole, &own.case],
            Template::Lock(own) => vec![&own.setup, &own.acquire, &own.release],
            Template::Thread(own) => vec![&own.start, &own.join, &own.begin, &own.end],
            Template::Predicate(_) => Vec::new(),
            Template::Expression(text)
            | Template::Body(text)
            | Template::Statement(text)
            | Template::Loop(text)
            | Template::Register(text)
            | Template::Term(text)
            | Template::Law(text)
            | Template::Formula(text) => vec![text],
        }
    }
}
