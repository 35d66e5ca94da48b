//! Translates SMT-LIB's operators on Booleans, integers and bit-vectors into the gates of an and-inverter graph.

use super::sums::Sum;
use crate::base::int::Int;
use crate::compiler::circuit::Logic;
use crate::compiler::circuit::aig::{Aig, Lit};

/// The widest supported bit-vector. No program that a solver can prove safe has a wider one.
pub const MAX_WIDTH: usize = 1 << 16;

#[derive(Clone)]
pub enum Value {
    Truth(Lit),
    Integer(Sum),
    /// A bit-vector, with the least significant bit first.
    Vector(Vec<Lit>),
}

impl Value {
    pub fn truth(&self) -> Option<Lit> {
        if let Value::Truth(bit) = self { Some(*bit) } else { None }
    }

    fn integer(&self) -> Option<Sum> {
        if let Value::Integer(sum) = self { Some(sum.clone()) } else { None }
    }

    fn vector(&self) -> Option<&[Lit]> {
        if let Value::Vector(bits) = self { Some(bits) } else { None }
    }

    pub fn size(&self) -> usize {
        match self {
            Value::Truth(_) => 1,
            Value::Integer(sum) => sum.size(),
            Value::Vector(bits) => bits.len(),
        }
    }
}

pub fn constant(word: &str) -> Option<Value> {
    let vector = |digits: &str, bits_per_digit: usize| {
        let value = Int::from_str_radix(digits, 1 << bits_per_digit).ok()?;
        Some(Value::Vector(Aig::constant(&value, bits_per_digit * digits.len())))
    };
    match word.split_at_checked(2) {
        _ if word == "true" || word == "false" => Some(Value::Truth(Lit::FALSE.negated_if(word == "true"))),
        _ if word.len() > MAX_WIDTH => None,
        Some(("#b", digits)) => vector(digits, 1),
        Some(("#x", digits)) => vector(digits, 4),
        _ => Some(Value::Integer(word.parse::<Int>().ok()?.into())),
    }
}

fn equal(aig: &mut Aig, left: &Value, right: &Value) -> Option<Lit> {
    match (left, right) {
        (Value::Truth(left), Value::Truth(right)) => Some(!aig.xor(*left, *right)),
        (Value::Integer(left), Value::Integer(right)) => Some(left.minus(right).is_zero(aig)),
        (Value::Vector(left), Value::Vector(right)) if left.len() == right.len() => {
            let agreements: Vec<Lit> = left.iter().zip(right).map(|(&own, &other)| !aig.xor(own, other)).collect();
            Some(aig.all(agreements))
        }
        _ => None,
    }
}

fn either(aig: &mut Aig, condition: Lit, then: &Value, otherwise: &Value) -> Option<Value> {
    Some(match (then, otherwise) {
        (Value::Truth(then), Value::Truth(otherwise)) => Value::Truth(aig.select(condition, *then, *otherwise)),
        (Value::Integer(then), Value::Integer(otherwise)) => {
            Value::Integer(Sum::either(aig, condition, then, otherwise))
        }
        (Value::Vector(then), Value::Vector(otherwise)) if then.len() == otherwise.len() => {
            Value::Vector(then.iter().zip(otherwise).map(|(&own, &other)| aig.select(condition, own, other)).collect())
        }
        _ => return None,
    })
}

/// Applies an operator. Returns `None` if it is unknown, or if the term is ill-sorted or not linear.
pub fn apply(aig: &mut Aig, operator: &str, operands: &[Value]) -> Option<Value> {
    let mut conditions = Vec::new();
    match (operator, operands) {
        ("ite", [condition, then, otherwise]) => return either(aig, condition.truth()?, then, otherwise),
        ("=" | "iff", [_, _, ..]) => {
            for pair in operands.windows(2) {
                conditions.push(equal(aig, &pair[0], &pair[1])?);
            }
        }
        ("distinct", [_, _, ..]) => {
            for (index, first) in operands.iter().enumerate() {
                for second in &operands[..index] {
                    conditions.push(!equal(aig, first, second)?);
                }
            }
        }
        (_, [Value::Integer(_), ..]) => {
            return of_integers(aig, operator, &operands.iter().map(Value::integer).collect::<Option<Vec<_>>>()?);
        }
        (_, [Value::Vector(_), ..]) => {
            return of_vectors(aig, operator, &operands.iter().map(Value::vector).collect::<Option<Vec<_>>>()?);
        }
        _ => return of_truths(aig, operator, operands.iter().map(Value::truth).collect::<Option<_>>()?),
    }
    Some(Value::Truth(aig.all(conditions)))
}

fn of_truths(aig: &mut Aig, operator: &str, bits: Vec<Lit>) -> Option<Value> {
    Some(Value::Truth(match (operator, &bits[..]) {
        ("not", [only]) => !*only,
        ("and", _) => aig.all(bits),
        ("or", _) => !aig.all(bits.into_iter().map(|bit| !bit)),
        ("xor", _) => bits.into_iter().fold(Lit::FALSE, |parity, bit| aig.xor(parity, bit)),
        ("=>", [premises @ .., conclusion]) => !aig.all(premises.iter().copied().chain([!*conclusion])),
        ("mkbv", [_, ..]) => return Some(Value::Vector(bits)),
        _ => return None,
    }))
}

fn of_integers(aig: &mut Aig, operator: &str, sums: &[Sum]) -> Option<Value> {
    let (first, rest) = sums.split_first()?;
    let product = |left: Sum, right: &Sum| match left.as_constant() {
        Some(factor) => Some(right.times(factor)),
        None => Some(left.times(right.as_constant()?)),
    };
    Some(Value::Integer(match (operator, rest) {
        ("+", _) => rest.iter().fold(first.clone(), |sum, next| sum.plus(next, &Int::ONE)),
        ("-", []) => first.times(&Int::NEG_ONE),
        ("-", _) => rest.iter().fold(first.clone(), |sum, next| sum.plus(next, &Int::NEG_ONE)),
        ("*", _) => rest.iter().try_fold(first.clone(), product)?,
        ("abs", []) => {
            let is_negative = first.is_negative(aig);
            Sum::either(aig, is_negative, &first.times(&Int::NEG_ONE), first)
        }
        ("div" | "mod", [divisor]) => {
            let [quotient, remainder] = first.divided(aig, divisor.as_constant().filter(|own| !own.is_zero())?);
            if operator == "div" { quotient } else { remainder }
        }
        ("<" | "<=" | ">" | ">=", [_, ..]) => {
            let is_reversed = operator == ">" || operator == "<=";
            let mut conditions = Vec::new();
            for pair in sums.windows(2) {
                let difference = if is_reversed { pair[1].minus(&pair[0]) } else { pair[0].minus(&pair[1]) };
                conditions.push(difference.is_negative(aig).negated_if(operator.ends_with('=')));
            }
            return Some(Value::Truth(aig.all(conditions)));
        }
        _ => return None,
    }))
}

fn of_vectors(aig: &mut Aig, operator: &str, vectors: &[&[Lit]]) -> Option<Value> {
    if operator == "concat" {
        return Some(Value::Vector(vectors.iter().rev().flat_map(|bits| bits.iter().copied()).collect()));
    }
    let (&first, rest) = vectors.split_first()?;
    let width = first.len();
    let name = operator.strip_prefix("bv").filter(|_| rest.iter().all(|other| other.len() == width))?;
    let is_signed = matches!(name, "slt" | "sle" | "sgt" | "sge" | "ashr");
    let mut sums: Vec<Sum> = vectors.iter().map(|bits| Sum::of_bits(bits, is_signed)).collect();
    let on_integers = match (name, rest) {
        ("not", []) => return Some(Value::Vector(first.iter().map(|&bit| !bit).collect())),
        ("and" | "or" | "xor", _) => {
            let bit = |position| of_truths(aig, name, vectors.iter().map(|bits| bits[position]).collect())?.truth();
            return (0..width).map(bit).collect::<Option<_>>().map(Value::Vector);
        }
        ("shl" | "lshr" | "ashr", [distance]) => {
            let distance = usize::try_from(Sum::of_bits(distance, false).as_constant()?).unwrap_or(width);
            sums[1] = (Int::ONE << distance.min(width)).into();
            if name == "shl" { "*" } else { "div" }
        }
        ("add", _) => "+",
        ("neg", []) | ("sub", [_]) => "-",
        ("mul", _) => "*",
        ("udiv" | "udiv_i", [_]) => "div",
        ("urem" | "urem_i", [_]) => "mod",
        ("ult" | "slt", [_]) => "<",
        ("ule" | "sle", [_]) => "<=",
        ("ugt" | "sgt", [_]) => ">",
        ("uge" | "sge", [_]) => ">=",
        _ => return None,
    };
    Some(match of_integers(aig, on_integers, &sums)? {
        Value::Integer(sum) => Value::Vector(sum.bits(aig, width)),
        truth => truth,
    })
}

/// Applies an indexed operator such as `(_ extract 3 0)`.
pub fn apply_indexed(operator: &str, indices: &[usize], operand: &Value) -> Option<Value> {
    let bits = operand.vector()?;
    let extended = |added: usize, filler: Lit| [bits, &vec![filler; added]].concat();
    Some(Value::Vector(match (operator, indices) {
        _ if indices.iter().any(|&index| index > MAX_WIDTH) => return None,
        ("bit2bool", &[position]) => return bits.get(position).copied().map(Value::Truth),
        ("extract", &[highest, lowest]) if lowest <= highest => bits.get(lowest..=highest)?.to_vec(),
        ("zero_extend", &[added]) => extended(added, Lit::FALSE),
        ("sign_extend", &[added]) => extended(added, *bits.last()?),
        _ => return None,
    }))
}
