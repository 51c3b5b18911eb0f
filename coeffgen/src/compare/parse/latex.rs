//! Reads the rows of LaTeX's tables and matrices into a grid.
//!
//! Each cell is reduced to the text that it prints. Numbers that are split at the point, or over
//! several rows, are joined again.

use super::grid::CellGrid;
use super::literal::is_integer;
use super::row::{self, GridCell};
use super::{SourceFile, is_among, regex};
use crate::formula::syntax::translate_name;

/// These commands print no part of a number, and neither does their argument.
const DROPPED_COMMANDS: &str =
    "phantom hphantom vphantom hspace cline cmidrule noalign label caption color textcolor";

/// The most commands that may be nested in a cell, which bounds the recursion.
const MAX_NESTING: usize = 4;

#[derive(Default)]
struct LatexParser {
    file: SourceFile,
    grid: CellGrid,
    /// The name of the table, which comes from its label.
    name: String,
    /// The number of line breaks that have been passed.
    breaks: usize,
}

pub(super) fn parse(mut rest: &str) -> SourceFile {
    let mut parser = LatexParser::default();
    parser.grid.allows_blanks = true;
    let begin = regex!(r"\\begin\{ \w* (?: tabular | longtable | array | matrix ) [\w*]* \}");
    if !begin.is_match(rest) {
        parser.rows(std::mem::take(&mut rest), "");
    }
    while let Some(found) = begin.find(rest) {
        let (mut body, end) = (&rest[found.end()..], found.as_str().replace("begin", "end"));
        if end.contains("tabular*") || end.contains("tabularx") {
            argument(&mut body);
        }
        let columns = if end.contains("matrix") { "" } else { argument(&mut body) };
        parser.pass(&rest[..rest.len() - body.len()]);
        (body, rest) = body.split_at(body.find(&end).unwrap_or(body.len()));
        parser.rows(body, columns);
    }
    parser.pass(rest);
    parser.grid.finish(&parser.name, &mut parser.file);
    parser.file
}

impl LatexParser {
    /// Passes over text, and notes its labels. A table may have several parts. It ends with its
    /// float, or at the next label.
    fn pass(&mut self, text: &str) {
        for command in text.split('\\').skip(1) {
            let label = command.strip_prefix("label{").and_then(|rest| rest.split('}').next());
            if command.starts_with("end{table") || (label.is_some() && !self.name.is_empty()) {
                self.grid.finish(&std::mem::take(&mut self.name), &mut self.file);
            }
            self.name += label.unwrap_or_default().trim_start_matches("tab:");
        }
        self.breaks += text.matches('\n').count();
    }

    /// Reads the body of an environment that has the column specification `columns`.
    fn rows(&mut self, body: &str, columns: &str) {
        // For each column, this is the text that joins it to the one before, as in `r@{.}l`.
        let column =
            regex!(r"(?: @\{ ([.,]?) \} | \{ (?: [^{}] | \{[^}]*\} )* \} | [^a-zA-Z{] )* [a-zA-Z]");
        let joints: Vec<_> =
            column.captures_iter(columns).map(|it| Some(it.get(1)?.as_str())).collect();
        self.grid.begin_block(Vec::new(), &mut self.file);
        // Each row waits for the next one, which may continue its numbers.
        let mut waiting: (Vec<String>, usize) = Default::default();
        for row in body.split(r"\\") {
            let lead = row.find(|c: char| c == '&' || c.is_ascii_digit()).unwrap_or(0);
            let line = 1 + self.breaks + row[..lead].matches('\n').count();
            let (texts, marks): (Vec<String>, Vec<bool>) = cells(row, &joints).into_iter().unzip();
            if texts.iter().zip(marks).all(|(text, is_marked)| is_marked || text.is_empty()) {
                waiting.0.iter_mut().zip(&texts).for_each(|(above, text)| *above += text);
            } else {
                self.row(std::mem::replace(&mut waiting, (texts, line)));
            }
            self.pass(row);
        }
        self.row(waiting);
    }

    fn row(&mut self, (texts, line): (Vec<String>, usize)) {
        let cells: Vec<GridCell> = texts.iter().map(|text| GridCell::read(text)).collect();
        if row::holds_values(&cells) {
            self.grid.add_row(&cells, line as u32, &mut self.file);
        } else if !texts.is_empty() {
            self.grid.begin_block(texts, &mut self.file);
        }
    }
}

/// Removes an argument from the start of the text: what is in braces, or else one character.
fn argument<'a>(text: &mut &'a str) -> &'a str {
    let (rest, mut depth) = (skip_options(text.trim_start()), 0);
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
    regex!(r"^ \*? (?: \[[^\]\n]*\] | \([lr]+\) )?").find(text).map_or(text, |it| &text[it.end()..])
}

/// Returns the plain text of each cell, and whether it continues the cell above.
fn cells(row: &str, joints: &[Option<&str>]) -> Vec<(String, bool)> {
    let (mut cells, mut joints) = (Vec::<(String, bool)>::new(), joints.iter().copied());
    for cell in skip_options(row).split('&') {
        let span =
            cell.split_once(r"\multicolumn").and_then(|(_, mut it)| argument(&mut it).parse().ok());
        let is_marked = cell.trim_start().starts_with("{}") || cell.contains(r"\phantom{.}");
        let mut text = plain(cell, 0);
        for _ in 0..span.unwrap_or(1u8) {
            match (joints.next().flatten(), cells.last_mut(), std::mem::take(&mut text)) {
                (Some(_), Some(_), text) if text.is_empty() => {}
                (Some(joint), Some(last), text) => {
                    last.1 |= is_marked && last.0.is_empty();
                    last.0.extend([joint, &text]);
                }
                (.., text) => cells.push((text, is_marked)),
            }
        }
    }
    cells
}

/// Returns a cell as it would be typed, with no spaces.
fn plain(mut rest: &str, depth: usize) -> String {
    let mut out = String::new();
    let inner = |rest: &mut &str| {
        if depth < MAX_NESTING { plain(argument(rest), depth + 1) } else { "?".into() }
    };
    let operand = |text: String| if is_integer(&text) { text } else { format!("({text})") };
    while !rest.is_empty() {
        // A token is a command, or else one character.
        let letters = rest[1..].bytes().take_while(u8::is_ascii_alphabetic).count();
        let (is_command, token) = (rest.starts_with('\\'), rest);
        rest = rest.get(if is_command { 1 + letters.max(1) } else { 1 }..).unwrap_or_default();
        let token = &token[..token.len() - rest.len()];
        match token {
            r"\frac" | r"\tfrac" | r"\dfrac" | r"\nicefrac" => {
                out.extend([operand(inner(&mut rest)), "/".to_owned(), operand(inner(&mut rest))]);
            }
            r"\sqrt" => out += &format!("sqrt({})", inner(&mut rest)),
            r"\ln" => out += "log",
            r"\zeta" | r"\%" => out += &token[1..],
            r"\multicolumn" => _ = (argument(&mut rest), argument(&mut rest)),
            _ if is_command && is_among(DROPPED_COMMANDS, &token[1..]) => _ = argument(&mut rest),
            "^" | "_" => {
                let text = inner(&mut rest);
                let is_letter = text.len() == 1 && !is_integer(&text);
                out +=
                    &if is_letter { format!("{token}{text}") } else { format!("{token}({text})") };
            }
            // A dash, written `--`, may stand for a minus sign.
            "-" | r"\textminus" => out += if out.ends_with('-') { "" } else { "-" },
            // A function, a constant or an operator changes the number, and must not be dropped.
            _ if is_command => out.extend(translate_name(&token[1..])),
            "$" | "{" | "}" | "~" => {}
            _ => out += token.trim(),
        }
    }
    out
}
