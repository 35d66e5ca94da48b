//! Reads SV-COMP violation witnesses of version 1: automata in GraphML, whose edges may come in any order.

use std::collections::VecDeque;

use roxmltree::{Document, Node};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kind, Path, Waypoint};

fn data<'a>(element: Node<'a, '_>, key: &str) -> Option<&'a str> {
    element.children().find(|child| child.attribute("key") == Some(key))?.text().map(str::trim)
}

fn waypoint_of(edge: Node<'_, '_>) -> Waypoint {
    let line = data(edge, "startline").and_then(|line| line.parse().ok()).unwrap_or(0);
    let text = data(edge, "assumption").unwrap_or_default();
    let kind = match text {
        "" => Kind::Other,
        _ if text.contains("\\result") => Kind::FunctionReturn,
        _ => Kind::Assumption,
    };
    Waypoint { line, kind, text: text.to_owned() }
}

/// Returns a shortest path from the entry to a violation or, for non-termination, to the head of the cycle.
pub(super) fn path(witness: &str) -> Path {
    let Ok(document) = Document::parse(witness) else { return Path::default() };
    let named = |tag: &'static str| document.descendants().filter(move |element| element.has_tag_name(tag));
    let marked = |key: &str| -> FxHashSet<&str> {
        named("node").filter(|&node| data(node, key) == Some("true")).filter_map(|node| node.attribute("id")).collect()
    };
    let [entries, violations, cycle_heads, sinks] = ["entry", "violation", "cyclehead", "sink"].map(marked);
    let mut leaving: FxHashMap<&str, Vec<(&str, Node<'_, '_>)>> = FxHashMap::default();
    for edge in named("edge") {
        let Some((source, target)) = edge.attribute("source").zip(edge.attribute("target")) else { continue };
        if !sinks.contains(target) {
            leaving.entry(source).or_default().push((target, edge));
        }
    }
    let mut came_by: FxHashMap<&str, (&str, Node<'_, '_>)> = FxHashMap::default();
    let mut queue: VecDeque<&str> = entries.iter().copied().collect();
    let mut state = loop {
        let Some(state) = queue.pop_front() else { return Path::default() };
        if violations.contains(state) || cycle_heads.contains(state) {
            break state;
        }
        for &(target, edge) in leaving.get(state).into_iter().flatten() {
            if !entries.contains(target) && !came_by.contains_key(target) {
                came_by.insert(target, (state, edge));
                queue.push_back(target);
            }
        }
    };
    let mut path = Path { waypoints: Vec::new(), is_whole: entries.len() == 1 };
    while let Some(&(source, edge)) = came_by.get(state) {
        let mut waypoint = waypoint_of(edge);
        if path.waypoints.is_empty() && waypoint.kind == Kind::Other {
            waypoint.kind = Kind::Target;
        }
        path.waypoints.push(waypoint);
        path.is_whole &= leaving[source].len() == 1;
        state = source;
    }
    path.waypoints.reverse();
    path
}
