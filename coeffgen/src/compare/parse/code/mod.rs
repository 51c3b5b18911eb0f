//! Finds the arrays in code and in plain text.
//!
//! Each line is tried as a row of a grid first, and is otherwise the start of a statement. This
//! file tells the kinds of statement apart. `value.rs` reads what is assigned, and `variables.rs`
//! collects the arrays that are filled by several statements.

mod data;
mod value;
mod variables;

use super::comments::SourceDialect;
use super::grid::CellGrid;
use super::literal::{self, NumberSyntax};
use super::token::SourceToken::{
    self, Assign, Colon, Comma, Group, Member, Newline, Number, Operator, Scope, Semicolon, Word,
};
use super::token::{SourceLexer, TokenGroup};
use super::{EntryId, SourceFile, row};
use variables::{AssignmentTarget, VariableStore};

/// Statements that begin with these words end a stretch of straight-line code.
const BRANCH_WORDS: &str = "case default else elif elseif end endif def function subroutine return";
/// These words may come before a statement, and are no type or name.
const KEYWORDS: &str = "if elif elseif else then for while do switch match case when default \
                        begin return assign";
/// These methods append their arguments to a list.
const APPEND_METHODS: &str = "push push_back emplace_back append add";

pub(super) fn parse(text: &str, dialect: SourceDialect, file: &mut SourceFile) {
    let syntax = NumberSyntax {
        has_kinds: dialect.is_fortran,
        ignores_blanks: dialect.is_fixed_form,
        ..NumberSyntax::default()
    };
    let mut lexer = SourceLexer::new(text, syntax);
    let mut parser = CodeParser {
        file,
        dialect,
        variables: VariableStore::default(),
        case_label: None,
        standalone: Vec::new(),
        follows_c_rules: dialect.is_c,
        repeated: 0,
    };
    let mut grid = CellGrid::default();
    while let Some(line) = lexer.next_line() {
        if line.chars().all(|c| c.is_ascii_whitespace() || "-=|+:".contains(c)) {
            lexer.advance(line.len());
        } else if let Some(cells) = row::split(line, syntax, grid.width()) {
            grid.add_row(&cells, lexer.line, parser.file);
            grid.check_for_thousands_separator(line, cells.len(), lexer.line, parser.file);
            lexer.advance(line.len());
        } else {
            grid.interrupt(row::headings(line), parser.file);
            parser.logical_line(line, &mut lexer);
        }
    }
    grid.finish(None, parser.file);
    parser.end_standalone_list();
    parser.variables.finish(parser.file);
}

struct CodeParser<'a, 'f> {
    file: &'f mut SourceFile,
    dialect: SourceDialect,
    variables: VariableStore<'a>,
    /// The label of the `case` arm whose first statement comes next.
    case_label: Option<i64>,
    /// The entries of a list without a name, which may go on over several lines.
    standalone: Vec<EntryId>,
    /// Whether the value that is being read has C's octal numbers and integer division.
    follows_c_rules: bool,
    /// The number of entries that repeat counts have made. It is capped, to bound the memory.
    repeated: usize,
}

impl<'a> CodeParser<'a, '_> {
    /// Parses the logical line that begins with `line`, outside all brackets.
    fn logical_line(&mut self, line: &str, lexer: &mut SourceLexer<'a>) {
        if data::is_data_statement(line) {
            return self.data_statement(lexer);
        }
        let tokens = lexer.logical_line(self.file);
        let mut list = &tokens[..];
        // A fragment may have the end of an initialiser or of a `data` statement.
        while let [rest @ .., Semicolon | Operator(b'/')] = list {
            list = rest;
        }
        if self.stands_alone(list) {
            let entries = self.list(list, b'[', None);
            self.standalone.extend(entries);
            if !matches!(tokens.last(), Some(Comma | Group(_))) {
                self.end_standalone_list();
            }
        } else {
            self.end_standalone_list();
            self.block(&tokens);
        }
    }

    /// Returns whether the tokens are a list of numbers or of bracketed lists, and nothing else.
    fn stands_alone(&self, tokens: &[SourceToken<'a>]) -> bool {
        let is_designated = matches!(tokens, [Group(_), Assign, ..]);
        let is_item = |item: &[SourceToken]| match item {
            [Group(_), Assign, ..] => true,
            [Group(group)] => !is_block(group),
            // A type may wrap a number, but `print(2)` is code.
            [Word(..), Group(group)] => matches!(group.tokens[..], [Number { id, .. }]
                if !literal::is_integer(self.file.literal(id))),
            _ => item.iter().all(|token| matches!(token, Number { .. } | Operator(b'-'))),
        };
        let has_statements = is_designated && tokens.contains(&Semicolon);
        !has_statements && tokens.split(|token| *token == Comma).all(is_item)
    }

    fn end_standalone_list(&mut self) {
        let entries = std::mem::take(&mut self.standalone);
        self.file.add_list(None, entries);
    }

    fn block(&mut self, tokens: &[SourceToken<'a>]) {
        for statement in tokens.split(|token| matches!(token, Semicolon | Newline)) {
            let statement = self.strip_labels(statement);
            if !statement.is_empty() {
                let label = self.case_label.take();
                self.statement(statement, label);
            }
        }
    }

    /// Removes `case 3:`, `6'd3:`, `else:` and the like, and notes a label that is an integer.
    fn strip_labels<'t>(&mut self, mut tokens: &'t [SourceToken<'a>]) -> &'t [SourceToken<'a>] {
        loop {
            if matches!(tokens, [Word(word, _), ..] if is_among(BRANCH_WORDS, word)) {
                self.variables.begin_section();
            }
            let (label, rest) = match tokens {
                [label @ Number { .. }, Colon, rest @ ..] => (Some(label), rest),
                [Word(word, _), label @ Number { .. }, Colon, rest @ ..]
                    if is_among("case when", word) =>
                {
                    (Some(label), rest)
                }
                // Fortran has `case (3)`, and Verilog `case (address)` before its first arm.
                [Word(word, _), Group(group), rest @ ..] if is_among("case casez", word) => {
                    (group.tokens.first(), rest)
                }
                [Word("begin", _), rest @ ..] => {
                    tokens = rest;
                    continue;
                }
                [Word("if" | "elif" | "else" | "default" | "case", _), rest @ ..] => {
                    match rest.iter().position(|token| *token == Colon) {
                        Some(colon) => (None, &rest[colon + 1..]),
                        None => return tokens,
                    }
                }
                _ => return tokens,
            };
            self.case_label = label.and_then(|label| self.integer(label));
            self.variables.begin_section();
            tokens = rest;
        }
    }

    fn statement(&mut self, tokens: &[SourceToken<'a>], label: Option<i64>) {
        self.file.statement_count += 1;
        let unnamed = AssignmentTarget::default();
        match tokens {
            _ if tokens.contains(&Assign) => self.assignments(tokens, label),
            [Word("return", _), value @ ..] => self.assign(&unnamed, value, label),
            _ if label.is_some() => self.assign(&unnamed, tokens, label),
            [Word(name, _), Colon, value @ ..] => {
                self.assign(&AssignmentTarget { name, ..unnamed }, value, None);
            }
            [.., Word(name, _), Member, Word(method, _), Group(arguments)]
                if is_among(APPEND_METHODS, method) =>
            {
                let entries = self.list(&arguments.tokens, b'(', None);
                self.variables.append(name, &entries);
            }
            [Word(word, _), Group(constants)] if word.eq_ignore_ascii_case("parameter") => {
                self.block(&constants.tokens)
            }
            // A series of calls such as `point[0].set(0.5, 2.0)` initialises a table too.
            [callee @ .., Group(arguments)] if self.has_only_reals(arguments) => {
                let (target, entries) =
                    (self.target(callee), self.list(&arguments.tokens, b'(', None));
                self.variables.add_call(&target, &entries);
            }
            _ => {
                self.variables.end_constants(self.file);
                self.search(tokens, None);
            }
        }
    }

    /// Parses one or more assignments, as in `double a = 0.5, b = 0.7` or `w[0] = w[6] = 0.5`.
    pub(super) fn assignments(&mut self, tokens: &[SourceToken<'a>], label: Option<i64>) {
        let mut parts = tokens.split(|token| *token == Assign).peekable();
        let first = parts.next().unwrap_or_default();
        self.search(first, None);
        let mut targets = vec![self.target(first)];
        let is_declaration = targets[0].is_declaration;
        while let Some(part) = parts.next() {
            // The next target begins after the last comma, or else at the last word.
            let last = |is_wanted: fn(&SourceToken) -> bool| part.iter().rposition(is_wanted);
            let end = match parts.peek() {
                None => part.len(),
                Some(_) if matches!(part, [Word(..), Group(_)]) => 0,
                Some(_) => last(|token| *token == Comma)
                    .or_else(|| last(|token| matches!(token, Word(..))))
                    .unwrap_or(0),
            };
            if end > 0 {
                for target in std::mem::take(&mut targets) {
                    self.assign(&target, &part[..end], label);
                }
            }
            let next = self.target(&part[end..]);
            targets.push(AssignmentTarget { is_declaration, ..next });
            // Each target of a chain reads the value anew, so a long chain is cut short.
            targets.truncate(16);
        }
    }

    /// Reads what stands before an equals sign.
    fn target(&self, tokens: &[SourceToken<'a>]) -> AssignmentTarget<'a> {
        // A type may follow a colon. Attributes are no names.
        let end = tokens.iter().position(|token| *token == Colon).unwrap_or(tokens.len());
        let is_name = |token: &SourceToken| {
            let is_attribute = |word: &str| {
                word.starts_with("__")
                    || ["PROGMEM", "ALIGN", "_ATTR"].iter().any(|part| word.contains(part))
            };
            matches!(token, Word(word, _) if !is_attribute(word))
        };
        let mut target = AssignmentTarget::default();
        let Some(position) = tokens[..end].iter().rposition(is_name) else { return target };
        if let Word(name, _) = tokens[position] {
            target.name = name;
        }
        target.is_declaration = end < tokens.len()
            || match &tokens[..position] {
                [.., Word(word, _)] => !is_among(KEYWORDS, word),
                [.., Group(group)] => group.bracket == b'[',
                [.., Scope | Operator(b'*')] => true,
                _ => false,
            };
        // In `rule[2].x` the subscripts come before the name.
        let outer = match &tokens[..position] {
            [.., group @ Group(_), Member] => Some(group),
            _ => None,
        };
        for token in outer.into_iter().chain(&tokens[position + 1..end]) {
            let Group(group) = token else { break };
            self.add_subscripts(group, &mut target);
        }
        target
    }

    /// Adds the constant subscripts in one pair of brackets. A range counts by its lower end.
    fn add_subscripts(&self, group: &TokenGroup<'a>, target: &mut AssignmentTarget<'a>) {
        let is_one_based = group.bracket == b'(' || self.dialect.is_one_based;
        target.has_brackets = true;
        target.default_base = is_one_based.into();
        for subscript in group.tokens.split(|token| *token == Comma) {
            let value = match subscript {
                [only @ Number { .. }] => self.integer(only),
                [Colon, ..] => Some(target.default_base),
                [low, Colon, ..] => self.integer(low),
                _ => None,
            };
            if value.is_some() && subscript.contains(&Colon) {
                target.range_position = Some(target.subscripts.len());
            }
            target.subscripts.extend(value);
        }
    }

    fn assign(
        &mut self,
        target: &AssignmentTarget<'a>,
        value: &[SourceToken<'a>],
        label: Option<i64>,
    ) {
        let name = Some(target.name).filter(|name| !name.is_empty());
        let is_braced = matches!(value, [Group(group)] if group.bracket == b'{');
        self.follows_c_rules = self.dialect.is_c || (is_braced && target.has_brackets);
        let is_element = target.has_brackets && !target.is_declaration;
        let is_bare_list =
            value.contains(&Comma) || matches!(value, [Number { .. }, Number { .. }, ..]);
        if matches!(value, [Word(..)]) && !is_element && label.is_none() {
            // Another name for a constant is no new entry.
            self.variables.forget(target.name);
        } else if let Some(entry) = self.scalar(value) {
            match label {
                _ if is_element => self.variables.set_elements(target, &[entry]),
                Some(label) => self.variables.set_case(target.name, label, &[entry]),
                None => self.variables.set_constant(target.name, entry, self.file),
            }
        } else if is_bare_list {
            let entries = self.list(value, b'(', name);
            if let (Some(label), None) = (label, name) {
                self.variables.set_case("", label, &entries);
            }
            self.file.add_list(name, entries.clone());
            self.variables.initialise(target, entries, None, self.file);
        } else if let Some((entries, rows)) = self.array(value, name) {
            self.variables.initialise(target, entries, Some(rows), self.file);
        } else {
            let entry = self.expression(value, name);
            match label {
                _ if is_element => self.variables.set_elements(target, &[entry]),
                Some(label) => self.variables.set_case(target.name, label, &[entry]),
                None => self.variables.forget(target.name),
            }
        }
        self.follows_c_rules = self.dialect.is_c;
    }

    /// Looks through code that is no array itself, for the blocks and the bracketed lists in it.
    fn search(&mut self, tokens: &[SourceToken<'a>], name: Option<&'a str>) {
        for (position, token) in tokens.iter().enumerate() {
            let Group(group) = token else { continue };
            let before = &tokens[..position];
            let own_name = match before {
                [.., Word(own, _), Assign | Colon] => Some(*own),
                // C++ needs no equals sign, as in `double x[2] {0.5, 0.7}`.
                [.., Word(..), Word(own, _)] | [.., Word(..), Word(own, _), Group(_)] => Some(*own),
                _ => None,
            };
            let name = own_name.filter(|own| !is_among(KEYWORDS, own)).or(name);
            if is_block(group) {
                self.variables.end_constants(self.file);
                self.block(&group.tokens);
                self.variables.begin_section();
            } else if group.bracket == b'(' || !self.is_list(group, before.last()) {
                self.search(&group.tokens, name);
            } else {
                self.bracketed_list(group, name);
            }
        }
    }

    /// Returns whether a call has arguments, which are all numbers with a point.
    fn has_only_reals(&self, arguments: &TokenGroup) -> bool {
        let is_real = |token: &SourceToken| matches!(token, Number { id, .. } if self.file.literal(*id).contains('.'));
        arguments.bracket == b'('
            && arguments
                .tokens
                .split(|token| *token == Comma)
                .all(|it| matches!(it, [only] if is_real(only)))
    }

    fn integer(&self, token: &SourceToken) -> Option<i64> {
        let Number { id, .. } = token else { return None };
        literal::integer_value(self.file.literal(*id))
    }
}

/// Returns whether braces hold statements, and not the items of a list.
fn is_block(group: &TokenGroup) -> bool {
    let assigns_element = |tokens: &[SourceToken]| matches!(tokens, [Word(..), Group(_), Assign]);
    group.bracket == b'{'
        && (group.tokens.contains(&Semicolon) || group.tokens.windows(3).any(assigns_element))
}

/// Returns whether `word` is in a list that is separated by spaces, in any letter case.
fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|listed| listed.eq_ignore_ascii_case(word))
}
