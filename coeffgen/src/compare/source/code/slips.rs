//! Numbers that a compiler reads otherwise than a person does.

use super::{Group, Reader, State};
use crate::compare::source::literal::is_integer;
use crate::compare::source::token::Token;

impl Reader<'_, '_> {
    /// What is amiss with the number that has just been read.
    pub(super) fn fault(&self, group: &Group, text: &str) -> Option<&'static str> {
        if self.lexer.is_quoted {
            return None;
        }
        // Julia and MATLAB need no commas, and begin a new row with each line.
        let joins = |line| group.is_c || group.bracket.is_some() && line == self.lexer.line;
        if text.starts_with('-')
            && group.open_line.is_some_and(joins)
            && (group.has_commas || self.lexer.peek() == Token::Comma)
        {
            return Some("has no comma before it, and so is joined to the number before");
        }
        let digits = text.trim_start_matches('-');
        match text.split_once('/') {
            _ if !group.is_c || group.item.state == State::Cast => None,
            Some((top, bottom)) if is_integer(top) && is_integer(bottom) && bottom != "1" => {
                Some("is a division of integers, which C truncates")
            }
            None if is_integer(text)
                && digits.starts_with('0')
                && digits.parse::<u64>().is_ok_and(|n| n > 7) =>
            {
                Some("begins with 0, and so is octal in C")
            }
            _ => None,
        }
    }
}
