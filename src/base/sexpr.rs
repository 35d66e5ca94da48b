//! This module parses S-expressions, as in SMT-LIB input and Z3's output. It uses no recursion, so deep nesting cannot
//! overflow the stack.

use super::error::{Parsed, fault};

pub const MAX_NESTING: usize = 100_000;

enum NodeKind<'a> {
    Atom(&'a str),
    List(std::ops::Range<usize>),
}

struct Node<'a> {
    offset: usize,
    shape: NodeKind<'a>,
}

/// All expressions of a text. The items of each list are adjacent in `nodes`.
pub struct Forest<'a> {
    nodes: Vec<Node<'a>>,
    first_root: usize,
}

#[derive(Clone, Copy)]
pub struct Expr<'a> {
    forest: &'a Forest<'a>,
    index: usize,
}

impl<'a> Forest<'a> {
    pub fn parse(text: &'a str) -> Parsed<Forest<'a>> {
        let mut nodes = Vec::new();
        let mut pending = Vec::new();
        let mut open = Vec::new();
        let mut offset = 0;
        while let Some(c) = text[offset..].chars().next() {
            let rest = &text[offset..];
            let mut length = c.len_utf8();
            match c {
                ';' => length = rest.find('\n').unwrap_or(rest.len()),
                '(' if open.len() == MAX_NESTING => {
                    return fault(offset, format!("nesting is limited to {MAX_NESTING} levels"));
                }
                '(' => open.push((offset, pending.len())),
                ')' => {
                    let Some((start, first_item)) = open.pop() else {
                        return fault(offset, "this `)` closes nothing");
                    };
                    let first = nodes.len();
                    nodes.extend(pending.drain(first_item..));
                    pending.push(Node { offset: start, shape: NodeKind::List(first..nodes.len()) });
                }
                _ if c.is_whitespace() => {}
                _ => {
                    length = atom_length(rest, c, offset)?;
                    pending.push(Node { offset, shape: NodeKind::Atom(&rest[..length]) });
                }
            }
            offset += length;
        }
        if let Some((start, _)) = open.first() {
            return fault(*start, "this `(` is never closed; is the file truncated?");
        }
        let first_root = nodes.len();
        nodes.append(&mut pending);
        Ok(Forest { nodes, first_root })
    }

    pub fn roots(&'a self) -> impl Iterator<Item = Expr<'a>> {
        (self.first_root..self.nodes.len()).map(|index| Expr { forest: self, index })
    }

    /// Returns every expression, at any depth.
    pub fn all(&'a self) -> impl Iterator<Item = Expr<'a>> {
        (0..self.nodes.len()).map(|index| Expr { forest: self, index })
    }
}

fn atom_length(rest: &str, first: char, offset: usize) -> Parsed<usize> {
    if !matches!(first, '|' | '"') {
        return Ok(rest.find(|c: char| c.is_whitespace() || "();|\"".contains(c)).unwrap_or(rest.len()));
    }
    match rest[1..].find(first) {
        Some(inner) => Ok(inner + 2),
        None => fault(offset, format!("this `{first}` is never closed; is the file truncated?")),
    }
}

impl<'a> Expr<'a> {
    pub fn offset(self) -> usize {
        self.forest.nodes[self.index].offset
    }

    /// Returns the atom as it was written, or `None` for a list.
    pub fn atom(self) -> Option<&'a str> {
        match self.forest.nodes[self.index].shape {
            NodeKind::Atom(text) => Some(text),
            NodeKind::List(_) => None,
        }
    }

    /// Returns the atom without the bars of a quoted symbol.
    pub fn symbol(self) -> Option<&'a str> {
        self.atom().map(|text| text.trim_matches('|'))
    }

    pub fn items(self) -> Option<Vec<Expr<'a>>> {
        match &self.forest.nodes[self.index].shape {
            NodeKind::Atom(_) => None,
            NodeKind::List(items) => Some(items.clone().map(|index| Expr { index, ..self }).collect()),
        }
    }

    /// Returns the leading symbol of a list and the items after it.
    pub fn application(self) -> Option<(&'a str, Vec<Expr<'a>>)> {
        let mut items = self.items()?;
        let head = items.first()?.symbol()?;
        items.remove(0);
        Some((head, items))
    }
}
