//! The definition of an idiom as it is read from a TOML file. `docs/idioms.md` describes each field.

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

/// A language feature that an idiom uses, and that affects where the idiom may be placed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Feature {
    Heap,
    Floats,
    Recursion,
    /// The idiom has an assertion of its own that always holds, so the program has several properties.
    Assertion,
    /// The idiom keeps the value in a volatile object.
    Volatile,
    /// The idiom accesses the bytes of its inner object, which is undefined for a volatile one (C11 6.7.3p6).
    Bytes,
    /// The idiom is for the concurrent encoding, which uses no other idioms.
    Threads,
    /// Each thread has its own object, so the threads cannot share a variable that is kept there.
    ThreadLocal,
}

/// How a variable holds its value. If `write` is empty, the `read` expression can be assigned to.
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

/// A type that wraps the inner type, with the expression that leads from one of its objects to the inner object.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Container {
    #[serde(rename = "type")]
    pub type_name: String,
    pub member: String,
    pub initialiser: String,
}

/// Where a variable of the inner type lives: its declaration, and the expression for its object.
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

/// The mutual exclusion between the moves of threads. `main` runs `setup` before it starts any thread.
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
    /// The least and the greatest value of `v`. This is a `Vec` because an array of two would be deserialised from a
    /// longer list without an error.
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

/// The kind of an idiom, with its code templates.
#[derive(Clone, Debug)]
pub enum Template {
    /// An expression in which the value occurs exactly once.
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
    /// The items of a SystemVerilog module that carry a register's value from one cycle to the next.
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
    /// Returns each template of the definition, with its key. A valid definition has exactly one.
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
    /// Returns the text of each part of the template.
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
