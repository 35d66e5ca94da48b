//! This module determines which parts of a witness circuit correspond to which parts of the model.

use rustc_hash::{FxHashMap, FxHashSet};

use super::aiger::{Circuit, Latch, Literal};
use crate::proof::Refusal;

/// The model's literal for each input and latch that the witness shares with it.
pub type Mapping = FxHashMap<Literal, Literal>;

pub struct Mapped {
    pub witness: Circuit,
    pub mapping: Mapping,
    /// Whether some gates are mapped to parts of the model. The check is then stricter than the witness format
    /// requires.
    pub has_gates: bool,
}

/// Pairs the witness's literals with the model's. It uses the `MAPPING` comment, or else the symbol table, or else the
/// positions of the inputs and latches.
fn pairs_of(model: &Circuit, witness: &Circuit) -> Vec<[Literal; 2]> {
    let by_symbol = |(leaf, name): &(Literal, String)| {
        Some([*leaf, name.split_once('=')?.1.split_whitespace().next()?.parse().ok()?])
    };
    let inputs = witness.inputs.iter().zip(&model.inputs).map(|(own, other)| [*own, *other]);
    let latches = witness.latches.iter().zip(&model.latches).map(|(own, other)| [own.literal, other.literal]);
    let ways = [witness.mapped.clone(), witness.names.iter().filter_map(by_symbol).collect()];
    ways.into_iter().find(|pairs| !pairs.is_empty()).unwrap_or_else(|| inputs.chain(latches).collect())
}

pub fn of(model: &Circuit, witness: &Circuit) -> Result<Mapped, Refusal> {
    let leaves: FxHashSet<Literal> = witness.leaves().collect();
    let gates: FxHashSet<Literal> = witness.gates.iter().map(|gate| gate[0]).chain([0]).collect();
    let mut mapped = Mapped { witness: witness.clone(), mapping: Mapping::default(), has_gates: false };
    let mut of_gates = Vec::new();
    for [own, target] in pairs_of(model, witness) {
        if target / 2 > model.variable_count {
            return Err(Refusal::Wrong("its mapping names no literal of the model".to_owned()));
        } else if leaves.contains(&(own & !1)) {
            mapped.mapping.insert(own & !1, target ^ (own & 1));
        } else if gates.contains(&(own & !1)) {
            of_gates.push([own, target]);
        } else {
            return Err(Refusal::Wrong("its mapping names a literal that it lacks".to_owned()));
        }
    }
    if !of_gates.is_empty() {
        mapped.has_gates = true;
        let copy = mapped.embed_model(model);
        for [gate, target] in of_gates {
            let twin = copy[&(target & !1)] ^ (target & 1);
            mapped.witness.exclude([gate, twin ^ 1]);
            mapped.witness.exclude([gate ^ 1, twin]);
        }
    }
    Ok(mapped)
}

impl Mapped {
    /// Embeds a copy of the model in the witness, so that the witness can claim that a gate equals a part of the model.
    /// Returns the copy of each of the model's variables.
    fn embed_model(&mut self, model: &Circuit) -> Mapping {
        let mut copy: Mapping = self.mapping.iter().map(|(&own, &target)| (target & !1, own ^ (target & 1))).collect();
        copy.insert(0, 0);
        let unshared: FxHashSet<Literal> = model.leaves().filter(|leaf| !copy.contains_key(leaf)).collect();
        for leaf in model.leaves().filter(|leaf| unshared.contains(leaf)) {
            let own = self.witness.fresh();
            copy.insert(leaf, own);
            self.mapping.insert(own, leaf);
        }
        let copied = |copy: &Mapping, literal: Literal| copy[&(literal & !1)] ^ (literal & 1);
        for &[gate, left, right] in &model.gates {
            let own = self.witness.fresh();
            self.witness.gates.push([own, copied(&copy, left), copied(&copy, right)]);
            copy.insert(gate, own);
        }
        self.witness.inputs.extend(model.inputs.iter().filter(|own| unshared.contains(own)).map(|own| copy[own]));
        for latch in model.latches.iter().filter(|latch| unshared.contains(&latch.literal)) {
            let [literal, next, reset] = [latch.literal, latch.next, latch.reset].map(|own| copied(&copy, own));
            self.witness.latches.push(Latch { literal, next, reset });
        }
        copy
    }
}
