//! This is the pretty-printer of the Java layout. A `Document` is text with possible line breaks in nested groups, and
//! `render` chooses which breaks to take.

const MAX_COLUMNS: usize = 100;
/// The width given to a mandatory break, so that no group that contains one fits on a line.
const TOO_WIDE: usize = MAX_COLUMNS + 1;

#[derive(Clone, Copy, PartialEq)]
pub enum Break {
    /// The break is taken if what follows does not fit on the line.
    Fill,
    /// The break is taken if its group does not fit on the line.
    Together,
    /// The break is taken like `Together`, but the next line is indented as if it were outside the group.
    Closing,
    Line,
    BlankLine,
}

pub enum Document {
    Text(String),
    Break {
        kind: Break,
        /// The text that is printed if the break is not taken.
        gap: &'static str,
        /// The width of all text up to the next break, whichever group that break is in.
        text_width: usize,
    },
    Group {
        /// The indentation that the group's breaks add to that of the enclosing group.
        indent: isize,
        parts: Vec<Document>,
        /// The group's width on one line, from its first break to the first break after it.
        width: usize,
    },
    /// Parts that are spliced into the enclosing group.
    Sequence(Vec<Document>),
}

pub fn text(text: &str) -> Document {
    Document::Text(text.to_owned())
}

pub fn space() -> Document {
    text(" ")
}

/// Returns a break that prints nothing if it is not taken.
pub fn tight(kind: Break) -> Document {
    Document::Break { kind, gap: "", text_width: 0 }
}

/// Returns a break that prints a space if it is not taken.
pub fn spaced(kind: Break) -> Document {
    Document::Break { kind, gap: " ", text_width: 0 }
}

pub fn sequence(parts: impl Into<Vec<Document>>) -> Document {
    Document::Sequence(parts.into())
}

pub fn group(indent: isize, parts: impl Into<Vec<Document>>) -> Document {
    let mut flattened = Vec::new();
    sequence(parts).flatten_into(&mut flattened);
    Document::Group { indent, parts: flattened, width: 0 }
}

impl Document {
    fn flatten_into(self, flattened: &mut Vec<Document>) {
        match self {
            Document::Sequence(parts) => parts.into_iter().for_each(|part| part.flatten_into(flattened)),
            part => flattened.push(part),
        }
    }

    /// Computes the widths of breaks and groups, going from the end to the start. `pending` is the width of the text
    /// that is not yet assigned to a break.
    fn measure(&mut self, pending: &mut usize) {
        match self {
            Document::Text(text) => *pending += text.len(),
            Document::Break { text_width, .. } => *text_width = std::mem::take(pending),
            Document::Group { parts, width, .. } => {
                parts.iter_mut().rev().for_each(|part| part.measure(pending));
                *width = width_of(parts);
            }
            Document::Sequence(_) => unreachable!("a group holds no sequence"),
        }
    }

    fn is_break(&self) -> bool {
        matches!(self, Document::Break { .. })
    }
}

fn width_of(parts: &[Document]) -> usize {
    let width = |part: &Document| match part {
        Document::Break { kind: Break::Line | Break::BlankLine, .. } => TOO_WIDE,
        Document::Break { gap, text_width, .. } => gap.len() + text_width,
        Document::Group { width, .. } => *width,
        Document::Text(_) | Document::Sequence(_) => 0,
    };
    parts.iter().map(width).sum()
}

#[derive(Default)]
struct Writer {
    text: String,
    /// The column at which the next break will stand.
    column: usize,
}

impl Writer {
    fn fits(&self, width: usize) -> bool {
        self.column + width <= MAX_COLUMNS
    }

    /// Writes a part, and takes no break that is passed to it directly. `outer` is the indentation of the enclosing
    /// group.
    fn write(&mut self, part: &Document, outer: usize) {
        match part {
            Document::Text(text) => self.text += text,
            Document::Break { gap, text_width, .. } => {
                self.text += gap;
                self.column += gap.len() + text_width;
            }
            Document::Group { indent, parts, width } if !self.fits(*width) => {
                self.write_broken(parts, outer, outer.saturating_add_signed(*indent));
            }
            Document::Group { parts, .. } | Document::Sequence(parts) => {
                parts.iter().for_each(|part| self.write(part, outer));
            }
        }
    }

    fn write_broken(&mut self, parts: &[Document], outer: usize, inner: usize) {
        let mut last_run_fitted = true;
        // Each run but the first starts with a break.
        for run in parts.chunk_by(|_, next| !next.is_break()) {
            let mut rest = run;
            let mut fits = self.fits(width_of(run));
            if let [Document::Break { kind, text_width, .. }, after @ ..] = run
                && (*kind != Break::Fill || !fits || !last_run_fitted)
            {
                let indentation = if *kind == Break::Closing { outer } else { inner };
                self.text += if *kind == Break::BlankLine { "\n\n" } else { "\n" };
                self.text += &" ".repeat(indentation);
                self.column = indentation + text_width;
                fits = self.fits(width_of(after));
                rest = after;
            }
            rest.iter().for_each(|part| self.write(part, inner));
            last_run_fitted = fits;
        }
    }
}

pub fn render(document: Document) -> String {
    let mut whole = group(0, [document]);
    whole.measure(&mut 0);
    let mut writer = Writer::default();
    writer.write(&whole, 0);
    writer.text.trim_start().lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
}
