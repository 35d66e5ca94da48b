//! Defines the placeholders of templates, and fills them in. A placeholder has the same text throughout one use of an
//! idiom.

use std::collections::BTreeMap;

use super::constants::{Constant, Request};
use super::idiom::Idiom;
use super::languages::{LanguageRules, WORD};
use super::scalars::{INT, LONG, Scalar};
use super::tokens::top_level;
use crate::base::error::offset_in;
use crate::base::random::Random;
use crate::compiler::emit::platform::DataModel;
use crate::compiler::emit::tree::{Span, Type};

const OPENING: &str = "${";
/// A bit field of the type `int` has fewer bits than the type, so that it is promoted to `int`.
const MAX_FIELD_BITS: u32 = 31;
pub const LARGEST_NUMBER: i64 = 100;

#[derive(Clone, Copy)]
pub enum Source {
    /// The text is drawn at random, and placeholders with the same key share their draw. No key may change, because
    /// stored findings are printed again from their seeds.
    Drawn(u8),
    /// The text is a fact about one use of the idiom, and is available in any template.
    Use,
    /// The text is a part of the program, and is available only in some kinds of template.
    Program,
}

macro_rules! placeholders {
    ($($variant:ident $name:literal $source:expr,)*) => {
        /// A placeholder in a template. `docs/idioms.md` says what each one stands for.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Placeholder { $($variant,)* }

        const TABLE: &[(Placeholder, &str, Source)] = &[$((Placeholder::$variant, concat!("${", $name, "}"), $source),)*];
    };
}

placeholders! {
    Holder "type" Source::Drawn(b'A'),
    SecondHolder "type2" Source::Drawn(b'B'),
    Signed "signed" Source::Drawn(b'Y'),
    UnsignedTwin "unsigned_twin" Source::Drawn(b'Y'),
    Unsigned "unsigned" Source::Drawn(b'U'),
    Float "float" Source::Drawn(b'F'),
    SecondFloat "float2" Source::Drawn(b'G'),
    AnyType "any_type" Source::Drawn(b'N'),
    SecondAnyType "any_type2" Source::Drawn(b'M'),
    PromotedType "promoted_type" Source::Drawn(b'N'),
    CommonType "common_type" Source::Drawn(b'N'),
    Length "length" Source::Drawn(b'k'),
    Index "index" Source::Drawn(b'i'),
    Small "small" Source::Drawn(b'j'),
    Number "number" Source::Drawn(b'r'),
    SignedBits "signed_bits" Source::Drawn(b'w'),
    UnsignedBits "unsigned_bits" Source::Drawn(b'x'),
    Min "min" Source::Drawn(b'l'),
    Max "max" Source::Drawn(b'h'),
    Constant "constant" Source::Drawn(b'K'),
    ConstantValue "constant_value" Source::Drawn(b'K'),
    ConstantSize "constant_size" Source::Drawn(b'K'),
    Id "id" Source::Use,
    ValueType "value_type" Source::Use,
    Value "v" Source::Program,
    Function "function" Source::Program,
    Inner "inner" Source::Program,
    InnerInitialiser "inner_initialiser" Source::Program,
    InnerLiteral "inner_literal" Source::Program,
    Read "read" Source::Program,
    Write "write" Source::Program,
    Object "object" Source::Program,
    Variable "variable" Source::Program,
    Statement "statement" Source::Program,
    Condition "condition" Source::Program,
    Body "body" Source::Program,
    Selector "selector" Source::Program,
    Cases "cases" Source::Program,
    Label "label" Source::Program,
    Default "default" Source::Program,
    Next "next" Source::Program,
    Current "current" Source::Program,
    Initial "initial" Source::Program,
    Bits "bits" Source::Program,
}

impl Placeholder {
    pub fn written_as(text: &str) -> Option<Placeholder> {
        TABLE.iter().find(|row| row.1 == text).map(|row| row.0)
    }

    /// Returns the placeholder as it is written in a template.
    pub fn text(self) -> &'static str {
        TABLE[self as usize].1
    }

    pub fn source(self) -> Source {
        TABLE[self as usize].2
    }

    pub fn is_about_inner_object(self) -> bool {
        use Placeholder::*;
        matches!(self, Inner | InnerInitialiser | InnerLiteral | Read | Write)
    }
}

/// Returns the end of the error message for a name that is not a placeholder.
pub fn unknown() -> String {
    let drawn = TABLE.iter().filter(|row| !matches!(row.2, Source::Program));
    let names: Vec<&str> = drawn.map(|row| row.1.trim_matches(['$', '{', '}'])).collect();
    format!("is not a placeholder; those for every template are {}", names.join(", "))
}

/// Returns each `${name}` in the text, with the text that follows it. One without a closing brace ends after its name.
pub fn occurrences(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.match_indices(OPENING).map(|(start, _)| {
        let behind_name = text[start + OPENING.len()..].trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
        let behind = behind_name.strip_prefix('}').unwrap_or(behind_name);
        (&text[start..offset_in(text, behind)], behind)
    })
}

pub fn in_text(text: &str) -> impl Iterator<Item = Placeholder> {
    occurrences(text).filter_map(|(written, _)| Placeholder::written_as(written))
}

/// Returns the type in which an idiom gets the values of this range.
pub fn value_type_for([least, greatest]: Span) -> Type {
    if least >= WORD[0] && greatest <= WORD[1] { Type::INT } else { Type::LONG }
}

pub fn integer_literal(value: i128) -> String {
    if INT.holds([value; 2]) { INT.literal(value) } else { LONG.literal(value) }
}

/// Returns the types that hold the range and have the sign that the placeholder asks for.
///
/// A type must hold the range under both data models, so that a standard idiom gives a portable program.
fn holders(placeholder: Placeholder, range: Span, rules: &LanguageRules) -> Vec<Scalar> {
    let has_sign = |kind: &Scalar| match placeholder {
        Placeholder::Signed | Placeholder::UnsignedTwin => kind.is_signed,
        Placeholder::Unsigned => !kind.is_signed,
        _ => true,
    };
    let narrowest = (rules.scalars)(DataModel::Ilp32);
    narrowest.iter().copied().filter(|kind| kind.holds(range)).filter(has_sign).collect()
}

fn least_field_bits(placeholder: Placeholder, range: Span) -> u32 {
    let bits_of = |value: i128| i128::BITS - value.max(!value).leading_zeros();
    let sign_bits = u32::from(placeholder == Placeholder::SignedBits);
    (bits_of(range[0]).max(bits_of(range[1])) + sign_bits).max(1)
}

/// Checks that something can be drawn for the placeholder in this idiom, and returns the reason if not.
pub fn check_drawable(placeholder: Placeholder, idiom: &Idiom, rules: &LanguageRules) -> Result<(), String> {
    use Placeholder::*;
    let cause = match placeholder {
        Unsigned if holders(placeholder, idiom.range, rules).is_empty() => {
            "needs a `range` that an unsigned type holds"
        }
        UnsignedBits if idiom.range[0] < 0 => "needs a `range` without negative values",
        SignedBits | UnsignedBits if least_field_bits(placeholder, idiom.range) > MAX_FIELD_BITS => {
            "needs a `range` that a bit field of 31 bits holds"
        }
        Float | SecondFloat if rules.floats.is_empty() => "has no meaning in this language",
        Constant | ConstantValue | ConstantSize if idiom.definition.generator.is_none() => "needs a `generator`",
        _ => return Ok(()),
    };
    Err(cause.to_owned())
}

/// Fills in the templates of one use of an idiom.
pub struct TemplateFiller<'a> {
    pub idiom: &'a Idiom,
    pub rules: &'static LanguageRules,
    pub seed: u64,
    pub range: Span,
    pub data_model: DataModel,
    /// The texts that are given rather than drawn. A part of the program that is missing here stays a placeholder.
    pub given: BTreeMap<Placeholder, String>,
}

impl TemplateFiller<'_> {
    pub fn give(&mut self, placeholder: Placeholder, text: impl Into<String>) {
        self.given.insert(placeholder, text.into());
    }

    fn random(&self, placeholder: Placeholder) -> Random {
        let key = if let Source::Drawn(key) = placeholder.source() { key } else { 0 };
        Random::new(Random::new(self.seed).word() ^ u64::from(key))
    }

    /// Draws a type that holds the range. The narrowest is the most likely to expose a bug, so it gets half of the
    /// draws.
    fn holder(&self, placeholder: Placeholder) -> &'static str {
        let holders = holders(placeholder, self.range, self.rules);
        let random = &mut self.random(placeholder);
        if random.one_in(2) { holders[0].name } else { random.pick(&holders).name }
    }

    fn any_type(&self, placeholder: Placeholder) -> Scalar {
        self.random(placeholder).pick((self.rules.scalars)(self.data_model))
    }

    fn length(&self) -> usize {
        2 + self.random(Placeholder::Length).below(3)
    }

    fn constant(&self) -> Constant {
        let definition = &self.idiom.definition;
        let request = Request {
            generator: definition.generator.as_deref().unwrap_or_default(),
            greatest_value: definition.opaque.then_some(self.range[1]),
            scalars: (self.rules.scalars)(self.data_model),
        };
        (self.rules.constant)(&request, &mut self.random(Placeholder::Constant))
    }

    fn field_bits(&self, placeholder: Placeholder) -> u32 {
        let least = least_field_bits(placeholder, self.range);
        let random = &mut self.random(placeholder);
        if random.one_in(2) { least } else { random.between(least.into(), MAX_FIELD_BITS.into()) as u32 }
    }

    pub fn text_for(&self, placeholder: Placeholder) -> String {
        use Placeholder::*;
        if let Some(given) = self.given.get(&placeholder) {
            return given.clone();
        }
        match placeholder {
            Holder | SecondHolder | Signed | Unsigned => self.holder(placeholder).to_owned(),
            UnsignedTwin => format!("unsigned {}", self.holder(Signed).trim_start_matches("signed ")),
            Float | SecondFloat => self.random(placeholder).pick(self.rules.floats).to_owned(),
            AnyType | SecondAnyType => self.any_type(placeholder).name.to_owned(),
            PromotedType => self.any_type(AnyType).promoted().name.to_owned(),
            CommonType => self.any_type(AnyType).portable_common_type(self.any_type(SecondAnyType)).name.to_owned(),
            Length => self.length().to_string(),
            Index => self.random(placeholder).below(self.length()).to_string(),
            Small => self.random(placeholder).between(1, 7).to_string(),
            Number => self.random(placeholder).between(1, LARGEST_NUMBER).to_string(),
            SignedBits | UnsignedBits => self.field_bits(placeholder).to_string(),
            Min => integer_literal(self.range[0]),
            Max => integer_literal(self.range[1]),
            Constant => self.constant().text,
            ConstantValue => self.constant().kind.literal(self.constant().value),
            ConstantSize => (self.constant().kind.bits / 8).to_string(),
            _ => placeholder.text().to_owned(),
        }
    }

    /// Fills in a template. `access` returns the text for `${read}(object)` and `${write}(object)`, given the object in
    /// its parentheses.
    pub fn fill_with(&self, template: &str, access: &dyn Fn(Placeholder, &str) -> String) -> String {
        let mut text = String::new();
        let mut rest = template;
        while let Some((written, behind)) = occurrences(rest).next() {
            text += &rest[..offset_in(rest, written)];
            rest = behind;
            let placeholder = Placeholder::written_as(written).expect("the template has been validated");
            if matches!(placeholder, Placeholder::Read | Placeholder::Write) {
                let closing = top_level(rest).next().expect("the template has been validated");
                let (object, behind) = rest.split_at(offset_in(rest, closing) + closing.len());
                text += &access(placeholder, &self.fill_with(object, access));
                rest = behind;
            } else {
                text += &self.text_for(placeholder);
            }
        }
        text + rest
    }

    pub fn fill(&self, template: &str) -> String {
        self.fill_with(template, &|_, object| object.to_owned())
    }
}
