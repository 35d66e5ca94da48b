//! This module splits the lines of an MPS file into fields.

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Free,
    Fixed,
}

/// The start and end of each field in fixed MPS, counted from 0. A number may run into the gap after it.
const FIXED_FIELDS: [(usize, usize); 6] = [(0, 4), (4, 12), (14, 22), (22, 39), (39, 47), (47, usize::MAX)];

/// Fills `fields` with the line's non-blank fields. Returns false if the text does not fit the fixed columns.
pub fn split<'a>(line: &'a str, layout: Layout, is_name: impl Fn(&str) -> bool, fields: &mut Vec<&'a str>) -> bool {
    fields.clear();
    if layout == Layout::Free || line.contains("'MARKER'") {
        fields.extend(line.split_ascii_whitespace());
        return true;
    }
    // Writers pad by characters or by bytes, which differ once a name has an accent.
    let by_characters = |column: usize| Some(line.char_indices().nth(column).map_or(line.len(), |found| found.0));
    let by_bytes = |column: usize| Some(column.min(line.len())).filter(|&at| line.is_char_boundary(at));
    split_fixed(line, by_characters, &is_name, fields)
        .or_else(|| split_fixed(line, by_bytes, &is_name, fields))
        .is_some()
}

fn split_fixed<'a>(
    line: &'a str,
    position: impl Fn(usize) -> Option<usize>,
    is_name: impl Fn(&str) -> bool,
    fields: &mut Vec<&'a str>,
) -> Option<()> {
    fields.clear();
    let mut previous_end = 0;
    for (number, (start, end)) in FIXED_FIELDS.into_iter().enumerate() {
        let start = position(start)?;
        let end = position(end)?;
        let field = line[start..end].trim();
        let cuts_word = line[..start].ends_with(|c| c != ' ') && line[start..].starts_with(|c| c != ' ');
        if cuts_word || !line[previous_end..start].trim().is_empty() {
            return None;
        }
        if number >= 2 && (field == "$" || field.starts_with("$ ")) && !is_name(field) {
            break;
        }
        if number % 2 == 1 && number > 1 {
            // Numbers hold no spaces, so what follows one is a comment or an error.
            fields.extend(field.split_ascii_whitespace());
        } else if !field.is_empty() {
            fields.push(field);
        }
        previous_end = end;
    }
    Some(())
}
