//! Applies idioms to BTOR2. They are identities and laws that hold for all words, and cover every operator and arrays.

use rustc_hash::FxHashMap;

use super::definition::Template;
use super::idiom::Idiom;
use super::variation::Variation;
use crate::base::int::{Int, IntExt};
use crate::base::random::Random;
use crate::base::sexpr::{Expr, Forest};
use crate::base::text::quoted;
use crate::compiler::emit::format::Format;
use crate::compiler::emit::print::output::Output;
use crate::compiler::emit::targets::btor2::{Arithmetic, Lines, Node};

/// At each result, an idiom is used with a probability of one in this number.
const ODDS: usize = 6;
/// The widest word for an idiom that multiplies or divides. A wider one would only make a checker time out.
const MAX_COSTLY_WIDTH: usize = 9;
/// The limit on a template's length, which keeps the depth of its term small.
const MAX_TEMPLATE_BYTES: usize = 1000;
/// A word may be extended while it is at most this many times as wide as `v`. Each extension doubles the width, so only
/// a few can be nested.
const MAX_EXTENSION: usize = 8;
const MAX_INDEX_WIDTH: usize = 3;
/// The widths at which a template must be well formed. They ensure that a term does not pass only because an index
/// happens to be as wide as a word.
const TRIAL_WIDTHS: [usize; 3] = [1, 5, 7];

const UNARY: [&str; 4] = ["not", "inc", "dec", "neg"];
const REDUCTIONS: [&str; 3] = ["redand", "redor", "redxor"];
const BINARY: [&str; 19] = [
    "and", "or", "xor", "nand", "nor", "xnor", "add", "sub", "mul", "udiv", "sdiv", "urem", "srem", "smod", "sll",
    "srl", "sra", "rol", "ror",
];
const PREDICATES: [&str; 17] = [
    "eq", "neq", "ult", "ulte", "ugt", "ugte", "slt", "slte", "sgt", "sgte", "uaddo", "saddo", "usubo", "ssubo",
    "umulo", "smulo", "sdivo",
];

/// Returns the idiom as a term that equals `v`.
pub(super) fn term_of(idiom: &Idiom) -> String {
    let text = idiom.template.texts().concat().replace(['\n', '\t'], " ");
    if matches!(idiom.template, Template::Law(_)) { format!("(ite {text} v (not v))") } else { text }
}

pub(super) fn check_template(idiom: &Idiom) -> Result<(), String> {
    if term_of(idiom).len() > MAX_TEMPLATE_BYTES {
        return Err(format!("a term may have at most {MAX_TEMPLATE_BYTES} bytes"));
    }
    TRIAL_WIDTHS.into_iter().try_for_each(|width| test_circuit(idiom, width, 0).map(drop))
}

/// Returns a circuit with the inputs `v` and `u`, which is in a bad state whenever the idiom's result differs from `v`.
pub fn test_circuit(idiom: &Idiom, width: usize, seed: u64) -> Result<String, String> {
    let mut text = Vec::new();
    let mut lines = Lines::new(Output::new(&mut text));
    let [v, u] = [" v", " u"].map(|name| lines.node("input", width, &[], name));
    let result = Site::new(&mut lines, &mut FxHashMap::default(), [v, u], seed).result_of(idiom)?;
    let differs = lines.node("neq", 1, &[result.id, v.id], "");
    lines.line("bad", [differs.id], "");
    lines.output.finish().map_err(|error| error.to_string())?;
    Ok(String::from_utf8_lossy(&text).into_owned())
}

pub struct Varied<'a> {
    variation: &'a Variation,
    swarm: Vec<&'static Idiom>,
    site: usize,
    previous: Option<Node>,
    /// The sort and the state of each array of zeros, keyed by the widths of its index and its entries.
    zeros: FxHashMap<[usize; 2], [usize; 2]>,
}

impl<'a> Varied<'a> {
    pub fn new(variation: &'a Variation) -> Varied<'a> {
        Varied {
            variation,
            swarm: variation.swarm(Format::Btor2),
            site: 0,
            previous: None,
            zeros: FxHashMap::default(),
        }
    }
}

fn resized(lines: &mut Lines<'_>, word: Node, width: usize, signed: bool) -> Node {
    if word.width > width { lines.slice(word, 0, width) } else { lines.extend(word, width, signed) }
}

impl Arithmetic for Varied<'_> {
    fn wrap_result(&mut self, lines: &mut Lines<'_>, mut word: Node) -> Node {
        self.site += 1;
        let other = self.previous.unwrap_or(word);
        if word.width > 1 || self.site.is_multiple_of(ODDS) {
            self.previous = Some(word);
        }
        for (idiom, mut random) in self.variation.drawn_at(&self.swarm, self.site, ODDS) {
            let is_costly = idiom.definition.costly;
            let most_added = if is_costly { 3 } else { random.pick(&[3, 9, 70]) };
            let width = word.width + if random.one_in(3) { 0 } else { random.below(most_added + 1) };
            if is_costly && width > MAX_COSTLY_WIDTH {
                continue;
            }
            let words = [word, other].map(|own| resized(lines, own, width, random.one_in(2)));
            let result = Site::new(lines, &mut self.zeros, words, random.word()).result_of(idiom);
            // A user's term that mixes indices with words may be well formed at some widths only.
            if let Ok(result) = result {
                word = lines.slice(result, 0, word.width);
            }
        }
        word
    }
}

/// The builder for one use of an idiom. It represents an array as a node of width 0.
struct Site<'a, 'b> {
    lines: &'a mut Lines<'b>,
    zeros: &'a mut FxHashMap<[usize; 2], [usize; 2]>,
    v: Node,
    u: Node,
    seed: u64,
    array_sort: usize,
    index_width: usize,
}

impl<'a, 'b> Site<'a, 'b> {
    fn new(
        lines: &'a mut Lines<'b>,
        zeros: &'a mut FxHashMap<[usize; 2], [usize; 2]>,
        [v, u]: [Node; 2],
        seed: u64,
    ) -> Self {
        Site { lines, zeros, v, u, seed, array_sort: 0, index_width: 0 }
    }

    /// Builds the idiom's term, or returns the reason why the term is not well formed.
    fn result_of(&mut self, idiom: &Idiom) -> Result<Node, String> {
        let text = term_of(idiom);
        let forest = Forest::parse(&text).map_err(|fault| fault.message)?;
        let [root] = forest.roots().collect::<Vec<_>>()[..] else { return Err("it must be one term".to_owned()) };
        let result = self.node(root)?;
        if result.width != self.v.width {
            return Err("the term must be as wide as `v`".to_owned());
        }
        Ok(result)
    }

    fn atom(&mut self, name: &str) -> Result<Node, String> {
        let width = self.v.width;
        let random = &mut Random::new(self.seed);
        let k = random.with_bits(width + 1).modulo(&(Int::ONE << width));
        let index_width = 1 + random.below(MAX_INDEX_WIDTH);
        let mut spelled = |keyword: &str, digits: String| self.lines.node(keyword, width, &[], &digits);
        Ok(match name {
            "v" => self.v,
            "u" => self.u,
            "zero" | "one" | "ones" => spelled(name, String::new()),
            "hexadecimal-k" => spelled("consth", format!(" {k:x}")),
            "decimal-k" => spelled("constd", format!(" {k}")),
            "signed-k" => {
                spelled("constd", format!(" {}", if k.digit(width - 1) { k - (Int::ONE << width) } else { k }))
            }
            "k" => self.lines.constant(&k, width),
            "s" => self.lines.constant(&random.below(width).into(), width),
            "width" => self.lines.constant(&width.into(), width),
            "min" => self.lines.constant(&(Int::ONE << (width - 1)), width),
            "i" => self.lines.constant(&random.below(1 << index_width).into(), index_width),
            "n" => resized(self.lines, self.u, index_width, false),
            "zeros" => {
                let [sort, id] =
                    *self.zeros.entry([index_width, width]).or_insert_with(|| self.lines.zeros(index_width, width));
                self.array_sort = sort;
                self.index_width = index_width;
                Node { id, width: 0 }
            }
            _ => return Err(format!("{} is not an operand that a term may use", quoted(name))),
        })
    }

    fn node(&mut self, term: Expr<'_>) -> Result<Node, String> {
        let Some((operator, operands)) = term.application() else { return self.atom(term.atom().unwrap_or("()")) };
        let operands: Vec<Node> = operands.into_iter().map(|operand| self.node(operand)).collect::<Result<_, _>>()?;
        let applied = self.derived(operator, &operands).or_else(|| self.primitive(operator, &operands));
        applied.ok_or_else(|| format!("{} is not an operator, or does not accept these operands", quoted(operator)))
    }

    /// Applies an operator that BTOR2 writes with indices or in another form.
    fn derived(&mut self, operator: &str, operands: &[Node]) -> Option<Node> {
        let &[word @ Node { width: width @ 1.., id }] = operands else { return None };
        let lines = &mut *self.lines;
        Some(match operator {
            "top" => lines.slice(word, width - 1, 1),
            "low" if width % 2 == 0 => lines.slice(word, 0, width / 2),
            "high" if width % 2 == 0 => lines.slice(word, width / 2, width / 2),
            "sext" | "uext" if width <= MAX_EXTENSION * self.v.width.max(MAX_INDEX_WIDTH) => {
                lines.extend(word, 2 * width, operator == "sext")
            }
            "same-sext" | "same-uext" => lines.node(&operator["same-".len()..], width, &[id, 0], ""),
            "minus-id" => lines.node("and", width, &[], &format!(" -{id} -{id}")),
            "constraint" | "output" if operator == "output" || width == 1 => {
                lines.line(operator, [id], "");
                word
            }
            _ => return None,
        })
    }

    fn primitive(&mut self, operator: &str, operands: &[Node]) -> Option<Node> {
        let widths: Vec<usize> = operands.iter().map(|operand| operand.width).collect();
        let width = match (operator, &widths[..]) {
            ("read", &[0, index]) if index == self.index_width => self.v.width,
            ("write", &[0, index, entry]) if index == self.index_width && entry == self.v.width => 0,
            ("ite", &[1, if_true, if_false]) if if_true == if_false => if_true,
            ("iff" | "implies", [1, 1]) | ("eq" | "neq", [0, 0]) => 1,
            _ if widths.contains(&0) => return None,
            ("concat", &[high, low]) => high + low,
            (_, &[width]) if UNARY.contains(&operator) => width,
            (_, [_]) if REDUCTIONS.contains(&operator) => 1,
            (_, &[left, right]) if left == right && BINARY.contains(&operator) => left,
            (_, &[left, right]) if left == right && PREDICATES.contains(&operator) => 1,
            _ => return None,
        };
        let ids: Vec<usize> = operands.iter().map(|operand| operand.id).collect();
        if width > 0 {
            return Some(self.lines.node(operator, width, &ids, ""));
        }
        Some(Node { id: self.lines.line(operator, [self.array_sort].into_iter().chain(ids), ""), width })
    }
}
