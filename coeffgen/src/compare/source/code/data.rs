//! Fortran's `data` statement: `data x(1), x(2) / 0.1d0, 0.2d0 /, w / 2*1d0 /`.

use std::rc::Rc;

use super::Reader;
use crate::compare::source::elements::Target;
use crate::compare::source::token::{Lexer, Token};
use crate::compare::source::{Members, UNREAD};

/// `n*value` makes no copies once the entries take so many bytes.
const MOST_BYTES: usize = 1 << 24;

impl<'a> Reader<'a, '_> {
    /// Reads nothing if the next statement is of another kind.
    pub(super) fn data(&mut self) -> Option<()> {
        let mut lexer = self.lexer.clone();
        (lexer.style.has_no_fractions, lexer.style.has_kinds, lexer.style.ignores_blanks) =
            (true, true, true);
        matches!(lexer.next(), Token::Word(word) if word.eq_ignore_ascii_case("data"))
            .then_some(())?;
        let mut next = Some(objects(&mut lexer)?);
        while let Some(targets) = next {
            let (first, is_closed) = (self.source.len(), self.values(&mut lexer));
            let values = first..self.source.len();
            if targets.len() == values.len() && targets.iter().any(|one| one.subscripts.is_some()) {
                for (target, id) in targets.into_iter().zip(values) {
                    self.elements.assign(target, id..id + 1, self.source);
                }
            } else {
                self.source.offer(targets[0].name.map(Rc::from), Members::Run(values.clone()));
                self.elements.assign(targets[0].clone(), values, self.source);
            }
            next = is_closed.then(|| objects(&mut lexer)).flatten();
        }
        self.kept = self.source.len();
        lexer.style = self.lexer.style;
        self.lexer = lexer;
        Some(())
    }

    /// Whether the closing slash was there.
    fn values(&mut self, lexer: &mut Lexer<'a>) -> bool {
        let (mut copies, mut awaits_more) = (1, true);
        loop {
            let token = lexer.next();
            let text = match &token {
                Token::Operator(b'/') => return true,
                Token::End => return false,
                Token::Newline if !awaits_more && lexer.peek() != Token::Operator(b'/') => {
                    return false;
                }
                Token::Number(count) if lexer.peek() == Token::Operator(b'*') => {
                    copies = count.parse().unwrap_or(1);
                    continue;
                }
                Token::Number(text) => text,
                Token::Word(_) => UNREAD,
                _ => {
                    awaits_more |= token == Token::Comma;
                    continue;
                }
            };
            for _ in 0..std::mem::replace(&mut copies, 1) {
                self.source.push(text, lexer.line);
                if self.source.texts.len() > MOST_BYTES {
                    break;
                }
            }
            awaits_more = false;
        }
    }
}

/// What stands before the slash. An implied loop counts as one object, placed by its bounds.
fn objects<'a>(lexer: &mut Lexer<'a>) -> Option<Vec<Target<'a>>> {
    let (mut targets, mut target, mut depth) = (Vec::new(), Target::default(), 0);
    loop {
        match lexer.next() {
            Token::Word(name) => target.name = target.name.or(Some(name)),
            Token::Number(text) if depth > 0 => {
                target.subscripts.get_or_insert_default().extend(text.parse::<i64>());
            }
            Token::Open(b'(') => depth += 1,
            Token::Close if depth > 0 => depth -= 1,
            Token::Comma if depth == 0 => {
                targets.extend(Some(std::mem::take(&mut target)).filter(|one| one.name.is_some()));
            }
            Token::Operator(b'/') if depth == 0 && target.name.is_some() => {
                targets.push(target);
                return Some(targets);
            }
            Token::Comma | Token::Assign | Token::Colon | Token::Operator(_) if depth > 0 => {}
            _ => return None,
        }
    }
}
