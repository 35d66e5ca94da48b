//! Gets clang's syntax tree for the samples of idioms in C. It is used to find the library functions that they call,
//! and the faults that running them cannot show.

use serde::Deserialize;

use super::c_effects::Analysis;
use super::executors::write_c;
use super::{Fact, Facts, Flaw};
use crate::base::output::private_folder;
use crate::compiler::emit::idioms::Sampler;
use crate::compiler::emit::{DataModel, Idiom, Platform};
use crate::referee::process::{Failure, executable, output_of};

/// The number of samples of each idiom. Samples differ in their types and not in their structure, so a few suffice.
const DRAWS: usize = 3;
/// The size of the stack for reading and walking the tree, both of which recurse as deep as the tree is.
const STACK_BYTES: usize = 256 << 20;
/// The declaration that `templates/sweep/samples.c` has between its headers and its samples.
const FIRST_DECLARATION: &str = "samples_start";

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct TypeName {
    qual_type: String,
    desugared_qual_type: Option<String>,
}

/// The position and the length of a token in the source file.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Location {
    offset: usize,
    tok_len: usize,
    /// The place where the macro is used, if the token comes from a macro.
    expansion_loc: Option<Box<Location>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Range {
    begin: Location,
}

/// A node of `clang -Xclang -ast-dump=json`, with the fields that we read.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Node {
    pub id: String,
    pub kind: String,
    pub name: String,
    pub opcode: String,
    pub cast_kind: String,
    pub storage_class: String,
    range: Range,
    pub is_arrow: bool,
    /// Whether this is the association that a `_Generic` selection chooses.
    pub selected: bool,
    pub value: serde_json::Value,
    #[serde(rename = "type")]
    pub type_name: TypeName,
    pub arg_type: Option<TypeName>,
    pub referenced_decl: Option<Box<Node>>,
    /// The node's children. For an initialiser that leaves elements out, clang lists them under `array_filler`.
    #[serde(alias = "array_filler")]
    pub inner: Vec<Node>,
}

impl Node {
    /// Returns the node's type, with any outermost typedef resolved.
    pub fn type_name(&self) -> &str {
        self.type_name.desugared_qual_type.as_ref().unwrap_or(&self.type_name.qual_type)
    }

    pub fn visit<'a>(&'a self, visitor: &mut dyn FnMut(&'a Node)) {
        visitor(self);
        for child in &self.inner {
            child.visit(visitor);
        }
    }
}

/// Returns the macros in `code` that expand to a call of a built-in function, which a tool may have no model of.
fn macros_with_built_ins(declarations: &[Node], code: &str) -> Vec<String> {
    let mut macros = Vec::new();
    for declaration in declarations {
        declaration.visit(&mut |node| {
            let is_built_in = node.referenced_decl.as_ref().is_some_and(|own| own.name.starts_with("__"));
            let usage = node.range.begin.expansion_loc.as_ref().filter(|_| is_built_in);
            macros.extend(usage.and_then(|own| code.get(own.offset..own.offset + own.tok_len)).map(str::to_owned));
        });
    }
    macros
}

fn facts_under(data_model: DataModel, idioms: &[&'static Idiom]) -> Result<Facts, Failure> {
    let (folder, _guard) = private_folder().map_err(|error| Failure::Unavailable(error.to_string()))?;
    let known = Sampler::known_beside(idioms);
    let mut sampler = Sampler::new(&known, data_model);
    let samples = idioms.iter().flat_map(|idiom| sampler.samples(idiom, DRAWS));
    let samples: Vec<_> = samples.map(|sample| (sample, Vec::new())).collect();
    let language = write_c(&samples, data_model, &folder)?;
    let code = std::fs::read_to_string(folder.join("samples.c"))?;
    let dump = output_of(
        &executable("clang")?,
        &format!("{language} -fsyntax-only -Xclang -ast-dump=json samples.c"),
        &folder,
    )?;
    let mut reader = serde_json::Deserializer::from_str(&dump.stdout);
    reader.disable_recursion_limit();
    let unit = Node::deserialize(&mut reader)
        .map_err(|error| Failure::Unavailable(format!("clang's syntax tree could not be read: {error}")))?;
    let start = unit.inner.iter().position(|declaration| declaration.name == FIRST_DECLARATION).unwrap_or(0);
    let mut rest = &unit.inner[start..];
    let mut facts = Facts::new();
    let mut numbered = samples.iter().map(|(sample, _)| sample).enumerate().peekable();
    while let Some((first_number, first)) = numbered.next() {
        // The samples of one idiom may share its declarations at file scope, so they are analysed together.
        let idiom = first.idiom;
        let later = std::iter::from_fn(|| numbered.next_if(|(_, sample)| sample.idiom == idiom)).count();
        let last_function = format!("sample_{}", first_number + later);
        let length = rest.iter().position(|declaration| declaration.name == last_function).map_or(0, |last| last + 1);
        let declarations;
        (declarations, rest) = rest.split_at(length);
        let (fault, mut calls) = Analysis::of(declarations).results();
        calls.extend(macros_with_built_ins(declarations, &code).into_iter().filter(|_| !idiom.is_built_in));
        facts.extend(fault.map(|cause| (idiom, Fact::Flaw(Flaw { cause, code: first.lines() }))));
        // The calls inside a macro are not in the program's text, so the macro's name is recorded instead.
        facts.extend(calls.into_iter().filter(|name| idiom.names(name)).map(|name| (idiom, Fact::Calls(name))));
    }
    Ok(facts)
}

pub fn facts(idioms: &[&'static Idiom]) -> Result<Facts, Failure> {
    let (usual, others): (Vec<_>, Vec<_>) = idioms.iter().partition(|idiom| idiom.holds_on(Platform::default()));
    let mut facts = Facts::new();
    for (data_model, idioms) in [(DataModel::Lp64, usual), (DataModel::Ilp32, others)] {
        if !idioms.is_empty() {
            facts.extend(stacker::grow(STACK_BYTES, || facts_under(data_model, &idioms))?);
        }
    }
    Ok(facts)
}
