//! Reads SV-COMP violation witnesses of version 2: YAML files with segments of waypoints.

use yaml_rust2::parser::{Event, Parser};

use super::{Kind, Path, Waypoint};

/// A mapping or a sequence that has started and not yet ended.
struct Open {
    is_mapping: bool,
    /// In a mapping, the key whose value comes next.
    key: Option<String>,
}

#[derive(Default)]
struct Draft {
    waypoint: Waypoint,
    is_followed: bool,
}

impl Draft {
    fn set(&mut self, key: &str, value: String) {
        match (key, &*value) {
            ("type", "function_return") => self.waypoint.kind = Kind::FunctionReturn,
            ("type", "assumption") => self.waypoint.kind = Kind::Assumption,
            ("type", "branching") => self.waypoint.kind = Kind::Branching,
            ("type", "target") => self.waypoint.kind = Kind::Target,
            ("action", action) => self.is_followed = action == "follow",
            ("line", line) => self.waypoint.line = line.parse().unwrap_or(0),
            ("value", _) => self.waypoint.text = value,
            _ => {}
        }
    }
}

/// Returns the witness's path. It reads the parser's events without building a tree, so that deep nesting and aliases
/// cost nothing.
pub(super) fn path(witness: &str) -> Path {
    let mut parser = Parser::new_from_str(witness);
    let mut open: Vec<Open> = Vec::new();
    // This holds the waypoint being read, and the depth of its mapping.
    let mut current: Option<(Draft, usize)> = None;
    let mut path = Path { waypoints: Vec::new(), is_whole: true };
    loop {
        let Ok((event, _)) = parser.next_token() else { return Path { is_whole: false, ..path } };
        let key = open.last_mut().and_then(|inner| inner.key.take());
        match event {
            Event::StreamEnd => return path,
            Event::MappingStart(..) | Event::SequenceStart(..) => {
                open.push(Open { is_mapping: matches!(event, Event::MappingStart(..)), key: None });
                if key.as_deref() == Some("waypoint") {
                    current = Some((Draft { is_followed: true, ..Draft::default() }, open.len()));
                }
            }
            Event::MappingEnd | Event::SequenceEnd => {
                let ended = current.take_if(|(_, depth)| *depth == open.len());
                // An `avoid` waypoint only excludes paths, so a false path stays false without it. The waypoints of a
                // cycle are left out too, since a non-terminating run has made all its choices by then.
                path.waypoints.extend(ended.filter(|(draft, _)| draft.is_followed).map(|(draft, _)| draft.waypoint));
                open.pop();
            }
            Event::Scalar(word, ..) => match (key, open.last_mut(), &mut current) {
                (None, Some(inner), _) if inner.is_mapping => inner.key = Some(word),
                (Some(key), _, Some((draft, _))) => draft.set(&key, word),
                _ => {}
            },
            Event::Alias(_) => path.is_whole = false,
            _ => {}
        }
    }
}
