//! Reads the rows of LaTeX's tables and matrices into a grid.
//!
//! Each cell is reduced to the text that it prints. Numbers that are split at the point, or over
//! several rows, are joined again.

use super::SourceFile;
use super::grid::CellGrid;
use super::literal::{self, NumberSyntax};
use super::row::{self, GridCell};

/// The name of each environment that holds a table contains one of these.
const ENVIRONMENTS: [&str; 4] = ["tabular", "longtable", "array", "matrix"];

/// These commands print no part of a number. Each is dropped with this many arguments.
const DROPPED_COMMANDS: [(&str, usize); 12] = [
    ("phantom", 1),
    ("hphantom", 1),
    ("vphantom", 1),
    ("hspace", 1),
    ("cline", 1),
    ("cmidrule", 1),
    ("noalign", 1),
    ("label", 1),
    ("caption", 1),
    ("color", 1),
    ("textcolor", 1),
    ("multicolumn", 2),
];

pub(super) fn parse(text: &str, file: &mut SourceFile) {
    let mut parser = LatexParser { file, grid: printed_grid(), name: None, line: 1 };
    let (mut rest, mut has_tables) = (text, false);
    while let Some((before, after)) = rest.split_once(r"\begin") {
        let mut body = after;
        let environment = argument(&mut body);
        parser.pass(before);
        let is_table = ENVIRONMENTS.iter().any(|own| environment.contains(own));
        let joints = is_table.then(|| joints(environment, &mut body));
        parser.line += count_lines(&after[..after.len() - body.len()]);
        rest = body;
        if let Some(joints) = joints {
            let length = body.find(&format!(r"\end{{{environment}}}")).unwrap_or(body.len());
            parser.rows(&body[..length], &joints);
            (rest, has_tables) = (&body[length..], true);
        }
    }
    if has_tables {
        parser.pass(rest);
    } else {
        parser.line = 1;
        parser.rows(text, &[]);
    }
    parser.end_table();
}

fn printed_grid() -> CellGrid {
    let mut grid = CellGrid::default();
    grid.allows_blanks = true;
    grid
}

struct LatexParser<'a> {
    file: &'a mut SourceFile,
    grid: CellGrid,
    /// The name of the table, which comes from its label.
    name: Option<String>,
    line: u32,
}

impl LatexParser<'_> {
    /// Passes over text, and notes its labels. A table may have several parts. It ends with its
    /// float, or at the next label.
    fn pass(&mut self, text: &str) {
        const END: &str = r"\end{table";
        for piece in text.split_inclusive(END) {
            if let Some((_, mut after)) = piece.split_once(r"\label") {
                if self.name.is_some() {
                    self.end_table();
                }
                let label = argument(&mut after);
                self.name = Some(label.strip_prefix("tab:").unwrap_or(label).into());
            }
            if piece.ends_with(END) {
                self.end_table();
            }
        }
        self.line += count_lines(text);
    }

    fn end_table(&mut self) {
        std::mem::replace(&mut self.grid, printed_grid())
            .finish(self.name.take().as_deref(), self.file);
    }

    fn rows(&mut self, body: &str, joints: &[Option<&str>]) {
        // Each row waits for the next one, which may continue its numbers.
        let mut waiting: Option<(Vec<String>, u32)> = None;
        let mut is_first = true;
        for row in body.split(r"\\") {
            let lead = row.find(|c: char| c == '&' || c.is_ascii_digit()).unwrap_or(0);
            let line = self.line + count_lines(&row[..lead]);
            if row.contains(r"\label") {
                self.row(waiting.take());
            }
            self.pass(row);
            let cells = cells(row, joints);
            let goes_on = |(text, is_marked): &(String, bool)| *is_marked || text.is_empty();
            match &mut waiting {
                Some((above, _)) if cells.iter().all(goes_on) => {
                    above.iter_mut().zip(&cells).for_each(|(above, (text, _))| *above += text);
                }
                _ => {
                    if std::mem::take(&mut is_first) {
                        self.grid.set_headings(Vec::new());
                    }
                    let texts = cells.into_iter().map(|(text, _)| text).collect();
                    self.row(waiting.replace((texts, line)));
                }
            }
        }
        self.row(waiting);
    }

    fn row(&mut self, row: Option<(Vec<String>, u32)>) {
        let Some((texts, line)) = row else { return };
        let cell = |text: &String| {
            let syntax = NumberSyntax { has_decimal_comma: true, ..NumberSyntax::default() };
            // A fraction too long for its line is in parentheses.
            let bare = text.replace(['(', ')'], "");
            let number = literal::whole(text, syntax)
                .or_else(|| bare.contains('/').then(|| literal::whole(&bare, syntax))?);
            number.map_or(
                if text.is_empty() { GridCell::Empty } else { GridCell::Word },
                GridCell::Number,
            )
        };
        let cells: Vec<GridCell> = texts.iter().map(cell).collect();
        if row::holds_values(&cells) {
            self.grid.add_row(&cells, line, self.file);
        } else if texts.iter().any(|text| !text.is_empty()) {
            self.grid.set_headings(texts);
        }
    }
}

fn count_lines(text: &str) -> u32 {
    text.bytes().filter(|&byte| byte == b'\n').count() as u32
}

/// Removes an argument from the start of the text: what is in braces, or else one character.
fn argument<'a>(text: &mut &'a str) -> &'a str {
    let rest = skip_options(text.trim_start());
    let mut depth = 0;
    let end = rest.bytes().position(|byte| {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        depth <= 0
    });
    let (argument, after) = rest.split_at(end.map_or(rest.len(), |end| end + 1));
    *text = after;
    argument.strip_prefix('{').map_or(argument, |inner| inner.strip_suffix('}').unwrap_or(inner))
}

/// Removes a leading optional argument, such as `[2pt]` or `(lr)`.
fn skip_options(text: &str) -> &str {
    let close = match text.as_bytes() {
        [b'[', ..] => b']',
        [b'(', b'l' | b'r', ..] => b')',
        _ => return text,
    };
    text.bytes().take(200).position(|byte| byte == close).map_or(text, |end| &text[end + 1..])
}

/// Reads the column specification. Returns for each column the text that joins it to the one
/// before, as the point does in `r@{.}l`.
fn joints<'a>(environment: &str, body: &mut &'a str) -> Vec<Option<&'a str>> {
    if environment.ends_with(['*', 'x']) && environment.starts_with("tabular") {
        argument(body);
    }
    let mut rest = if environment.contains("matrix") { "" } else { argument(body) };
    let (mut joints, mut joint) = (Vec::new(), None);
    while !rest.trim_start().is_empty() {
        match argument(&mut rest) {
            "@" => joint = Some(argument(&mut rest)).filter(|text| matches!(*text, "" | "." | ",")),
            ">" | "<" | "!" => drop(argument(&mut rest)),
            "*" => return Vec::new(),
            letter if letter.len() == 1 && letter != "|" => joints.push(joint.take()),
            _ => {}
        }
    }
    joints
}

/// Returns the plain text of each cell, and whether it continues the cell above.
fn cells(row: &str, joints: &[Option<&str>]) -> Vec<(String, bool)> {
    let row = skip_options(row.strip_prefix('*').unwrap_or(row));
    let (mut cells, mut column) = (Vec::<(String, bool)>::new(), 0);
    for cell in row.split('&') {
        let text = plain(cell, 0);
        let is_marked = cell.trim_start().starts_with("{}") || cell.contains(r"\phantom{.}");
        match (joints.get(column).copied().flatten(), cells.last_mut()) {
            (Some(joint), Some(last)) if !text.is_empty() => {
                last.1 |= is_marked && last.0.is_empty();
                last.0.extend([joint, &text]);
            }
            (Some(_), Some(_)) => {}
            _ => cells.push((text, is_marked)),
        }
        let span = cell
            .split_once(r"\multicolumn")
            .and_then(|(_, mut after)| argument(&mut after).parse::<u8>().ok());
        for spanned in column + 1..column + usize::from(span.unwrap_or(1)) {
            cells.extend(joints.get(spanned).copied().flatten().is_none().then(Default::default));
        }
        column += usize::from(span.unwrap_or(1));
    }
    cells
}

/// Returns a cell as it would be typed, with no spaces. `depth` bounds the recursion.
fn plain(mut rest: &str, depth: usize) -> String {
    let mut out = String::new();
    let inner =
        |rest: &mut &str| if depth < 4 { plain(argument(rest), depth + 1) } else { String::new() };
    while let Some(first) = rest.chars().next() {
        rest = &rest[1..];
        match first {
            '\\' => {
                let letters = rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len());
                let command;
                (command, rest) = rest.split_at(letters.max(1).min(rest.len()));
                match command {
                    "frac" | "tfrac" | "dfrac" | "nicefrac" => {
                        out.extend([inner(&mut rest), "/".to_owned(), inner(&mut rest)]);
                    }
                    "times" | "cdot" => out.push('*'),
                    "ln" => out += "log",
                    // These change the number, so they must not be dropped as other commands are.
                    "pi" | "log" | "zeta" | "sqrt" => out += command,
                    "textminus" => out.push('-'),
                    _ => {
                        let dropped = DROPPED_COMMANDS.iter().find(|(name, _)| *name == command);
                        for _ in 0..dropped.map_or(0, |(_, count)| *count) {
                            argument(&mut rest);
                        }
                    }
                }
            }
            '^' | '_' => {
                let text = inner(&mut rest);
                let is_letter = text.len() == 1 && !literal::is_integer(&text);
                out +=
                    &if is_letter { format!("{first}{text}") } else { format!("{first}({text})") };
            }
            // A dash, written `--`, may stand for a minus sign.
            '-' if out.ends_with('-') => {}
            '$' | '{' | '}' | '~' => {}
            _ if first.is_ascii_whitespace() => {}
            _ => out.push(first),
        }
    }
    out
}
