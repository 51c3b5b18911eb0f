//! Scans one number, however a language or a printed table spells it.
//!
//! The result is a literal in a normal spelling, which keeps every digit that the number showed:
//! `-0.125e-3`, `0x1.8p-3`, `0b101`, `8'h7f` or `1/24`. Suffixes and the marks that group digits are
//! dropped.

/// Printed tables put the digits after the point in groups of one of these sizes.
const PRINTED_GROUP_SIZES: [usize; 2] = [5, 10];

/// The rules for numbers that differ between languages.
#[derive(Clone, Copy, Default)]
pub(super) struct NumberSyntax {
    /// Whether `_8` is a Fortran kind, and not a group of digits.
    pub has_kinds: bool,
    /// Whether a blank may stand anywhere after the point, as in fixed-form Fortran.
    pub ignores_blanks: bool,
    /// Whether a slash ends a list, as in Fortran's `data`.
    pub has_no_fractions: bool,
    pub has_decimal_comma: bool,
}

pub(in crate::compare) fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// Splits a Verilog literal such as `8'sh7f` into its width, if it has one, its radix and its digits.
pub(in crate::compare) fn sized_literal(literal: &str) -> Option<(Option<u32>, u32, &str)> {
    let (width, rest) = literal.split_once('\'')?;
    let (letter, digits) = rest.strip_prefix('s').unwrap_or(rest).split_at_checked(1)?;
    Some((width.parse().ok(), verilog_radix(letter.as_bytes()[0])?, digits))
}

fn verilog_radix(letter: u8) -> Option<u32> {
    match letter.to_ascii_lowercase() {
        b'b' => Some(2),
        b'o' => Some(8),
        b'd' => Some(10),
        b'h' => Some(16),
        _ => None,
    }
}

/// Returns the value of a literal that is a subscript or a label, in any radix.
pub(super) fn integer_value(literal: &str) -> Option<i64> {
    let (sign, size) = literal.strip_prefix('-').map_or((1, literal), |size| (-1, size));
    let (radix, digits) = match (sized_literal(size), size.split_at_checked(2)) {
        (Some((_, radix, digits)), _) => (radix, digits),
        (_, Some(("0x", digits))) => (16, digits),
        (_, Some(("0b", digits))) => (2, digits),
        _ => (10, size),
    };
    i64::from_str_radix(digits, radix).ok()?.checked_mul(sign)
}

/// Reads a cell that is one number with thousands separators, such as `1,236.7396`, `1.236,7396` or
/// `1 236.7396`. A lone point or comma is always a decimal one, so `1,236` is not such a number.
pub(super) fn grouped(text: &str, allows_spaces: bool) -> Option<String> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let (leading, mut rest) = digits.split_at(digits.find(|c: char| !c.is_ascii_digit())?);
    let is_mark = |&mark: &char| mark == ',' || mark == '.' || (mark == ' ' && allows_spaces);
    let mark = rest.chars().next().filter(is_mark)?;
    ((1..=3).contains(&leading.len()) && !leading.starts_with('0')).then_some(())?;
    let (mut literal, mut groups) = (text[..text.len() - rest.len()].to_owned(), 0);
    while let Some(after) = rest.strip_prefix(mark) {
        let group;
        (group, rest) = after.split_at_checked(3)?;
        group.bytes().all(|byte| byte.is_ascii_digit()).then_some(())?;
        (literal, groups) = (literal + group, groups + 1);
    }
    match rest.strip_prefix([',', '.']) {
        Some(fraction) => whole(&format!("{literal}.{fraction}"), NumberSyntax::default()),
        None => (rest.is_empty() && (groups > 1 || mark == ' ')).then_some(literal),
    }
}

/// Returns the thousands separator of the first part of a line that looks like `1,236.7`.
pub(super) fn thousands_separator(line: &str) -> Option<char> {
    line.as_bytes().windows(7).find_map(|window| match *window {
        [b'0'..=b'9', mark @ (b',' | b'.' | b' '), a, b, c, point @ (b',' | b'.'), d]
            if mark != point && [a, b, c, d].iter().all(u8::is_ascii_digit) =>
        {
            Some(mark.into())
        }
        _ => None,
    })
}

/// Returns the length and the literal of the number or fraction that `text` begins with.
pub(super) fn number(text: &str, syntax: NumberSyntax) -> Option<(usize, String)> {
    text.starts_with(|c: char| c.is_ascii_digit() || "+-.'".contains(c)).then_some(())?;
    let mut scanner =
        NumberScanner { bytes: text.as_bytes(), offset: 0, syntax, out: String::new() };
    if let sign @ (b'+' | b'-') = scanner.byte(0) {
        scanner.out += if sign == b'-' { "-" } else { "" };
        scanner.offset += 1;
        scanner.skip_blanks();
    }
    scanner.unsigned()?;
    if !syntax.has_no_fractions {
        scanner.attempt(NumberScanner::denominator);
    }
    Some((scanner.offset, scanner.out))
}

/// Returns the literal of a text that is one number or one closed form, and nothing else.
pub(super) fn whole(text: &str, syntax: NumberSyntax) -> Option<String> {
    let text = text.trim();
    match number(text, syntax) {
        Some((length, spelling)) if length == text.len() => Some(spelling),
        _ => named(text).or_else(|| is_closed_form(text).then(|| text.to_owned())),
    }
}

/// Returns the literal of a word that stands for an entry: a limit such as `INT16_MIN`, the `NaN`
/// that a failed computation leaves, or a mistyped number.
pub(super) fn named(word: &str) -> Option<String> {
    let is = |own: &&str| word.trim_start_matches('-').eq_ignore_ascii_case(own);
    let limit = |end: &str| {
        word.strip_prefix("INT")?
            .strip_suffix(end)?
            .parse::<u32>()
            .ok()
            .filter(|width| (8..=64).contains(width))
    };
    match (limit("_MIN"), limit("_MAX")) {
        (Some(width), _) => Some((i64::MIN >> (64 - width)).to_string()),
        (_, Some(width)) => Some((i64::MAX >> (64 - width)).to_string()),
        _ => (["nan", "inf", "infinity"].iter().any(is) || is_mistyped(word))
            .then(|| word.to_owned()),
    }
}

/// Returns whether a word is a long decimal but for a stray character, as `0.38183O05` is.
fn is_mistyped(word: &str) -> bool {
    word.split_once('.').is_some_and(|(whole, rest)| {
        is_integer(whole)
            && !rest.contains(['.', ' ', ','])
            && !rest.ends_with(|c: char| c.is_ascii_alphabetic())
            && rest.bytes().filter(u8::is_ascii_digit).count() > 5
    })
}

/// Returns whether a text has a digit or π, and no words but the constants of closed forms.
pub(super) fn is_closed_form(text: &str) -> bool {
    let is_punctuation = |c: char| c.is_ascii_digit() || "+-*/^(),_ ".contains(c);
    let mut words = text.split(is_punctuation).filter(|word| !word.is_empty()).peekable();
    let is_constant = |word: &str| {
        // LaTeX needs no sign between factors.
        matches!(word.strip_prefix("pi").unwrap_or(word), "" | "log" | "zeta" | "A")
    };
    words.peek().is_some()
        && words.all(is_constant)
        && (text.contains("pi") || text.contains(|c: char| c.is_ascii_digit()))
}

/// Copies a number from `bytes` to `out`. Each method that returns an `Option` reads one part of it,
/// and gives `None` if that part does not come next.
struct NumberScanner<'a> {
    bytes: &'a [u8],
    offset: usize,
    syntax: NumberSyntax,
    out: String,
}

impl NumberScanner<'_> {
    fn byte(&self, ahead: usize) -> u8 {
        self.bytes.get(self.offset + ahead).copied().unwrap_or(0)
    }

    /// Counts the bytes of one class that come next, after skipping `ahead` bytes.
    fn run(&self, ahead: usize, is_part: impl Fn(u8) -> bool) -> usize {
        self.bytes.iter().skip(self.offset + ahead).take_while(|&&byte| is_part(byte)).count()
    }

    fn skip_blanks(&mut self) {
        self.offset += self.run(0, |byte| byte == b' ');
    }

    fn take(&mut self, text: &str) -> Option<()> {
        self.bytes[self.offset..].starts_with(text.as_bytes()).then(|| self.offset += text.len())
    }

    /// Runs `scan`, and goes back to where it began if it fails. Returns whether it succeeded.
    fn attempt(&mut self, scan: impl FnOnce(&mut Self) -> Option<()>) -> bool {
        let (at, written) = (self.offset, self.out.len());
        let is_found = scan(self).is_some();
        if !is_found {
            self.offset = at;
            self.out.truncate(written);
        }
        is_found
    }

    /// Copies digits, without the marks that group them, and counts them.
    fn digits(&mut self, radix: u32) -> usize {
        let (is_digit, start) = (|byte: u8| char::from(byte).is_digit(radix), self.out.len());
        loop {
            let count = self.out.len() - start;
            match self.byte(0) {
                byte if is_digit(byte) => self.out.push(byte.into()),
                b'_' | b'\'' if count > 0 && is_digit(self.byte(1)) && !self.is_kind(count) => {}
                _ => return count,
            }
            self.offset += 1;
        }
    }

    /// Returns whether the `_8` that comes next is a Fortran kind. In `0.123_456_8` it is not.
    fn is_kind(&self, digits_before: usize) -> bool {
        let tail = &self.bytes[self.offset + 1..][..self.run(1, |byte| byte.is_ascii_digit())];
        let is_first_mark =
            self.bytes[self.offset - digits_before..self.offset].iter().all(u8::is_ascii_digit);
        let could_be_group =
            (3..=5).contains(&digits_before) || !is_first_mark || !self.out.contains('.');
        self.byte(0) == b'_'
            && (self.syntax.has_kinds
                || (!could_be_group && matches!(tail, b"4" | b"8" | b"10" | b"16")))
    }

    fn unsigned(&mut self) -> Option<()> {
        let is_other_radix = self.attempt(Self::verilog)
            || self.attempt(|scanner| scanner.prefixed(b'x', 16))
            || self.attempt(|scanner| scanner.prefixed(b'b', 2));
        if !is_other_radix {
            self.decimal()?;
        }
        self.suffix()
    }

    /// Reads a Verilog literal, such as `8'h7f`, `12'sd5` or `'b101`.
    fn verilog(&mut self) -> Option<()> {
        let quote = self.run(0, |byte| byte.is_ascii_digit());
        (self.byte(quote) == b'\'').then_some(())?;
        let letter = quote + 1 + usize::from(self.byte(quote + 1).eq_ignore_ascii_case(&b's'));
        let radix = verilog_radix(self.byte(letter))?;
        let prefix = self.bytes[self.offset..][..=letter].to_ascii_lowercase();
        self.out.extend(prefix.into_iter().map(char::from));
        self.offset += letter + 1;
        // A closing quote shows that this is a string, such as `'d1'`.
        (self.digits(radix) > 0 && self.byte(0) != b'\'').then_some(())
    }

    fn prefixed(&mut self, letter: u8, radix: u32) -> Option<()> {
        (self.byte(0) == b'0' && self.byte(1).to_ascii_lowercase() == letter).then_some(())?;
        self.out.extend(['0', letter.into()]);
        self.offset += 2;
        let mut count = self.digits(radix);
        if radix == 16 {
            if self.take(".").is_some() {
                self.out.push('.');
                count += self.digits(radix);
            }
            self.attempt(|scanner| {
                scanner.take("p").or_else(|| scanner.take("P"))?;
                scanner.exponent('p')
            });
        }
        (count > 0).then_some(())
    }

    fn decimal(&mut self) -> Option<()> {
        let mut count = self.digits(10);
        let is_comma = self.syntax.has_decimal_comma && count > 0 && self.byte(1).is_ascii_digit();
        let has_point = match self.byte(0) {
            b'.' => self.byte(1) != b'.',
            b',' => is_comma,
            _ => false,
        };
        if has_point {
            self.offset += 1;
            self.out.push('.');
            let first = self.digits(10);
            count += first;
            self.later_groups(first);
            self.take("...");
        }
        (count > 0).then_some(())?;
        let _ = self.attempt(|scanner| scanner.lettered_exponent(has_point))
            || self.attempt(Self::power_of_ten);
        Some(())
    }

    /// Reads the rest of `0.12948 49661 69`, whose first group has `first` digits.
    fn later_groups(&mut self, first: usize) {
        let mut last = first;
        while self.byte(0) == b' ' {
            let next = self.run(1, |byte| byte.is_ascii_digit());
            let is_printed_group =
                PRINTED_GROUP_SIZES.contains(&first) && last == first && next <= first;
            let begins_another = matches!(self.byte(1 + next), b'.' | b'/')
                && !self.syntax.has_no_fractions
                || self.syntax.has_decimal_comma && self.byte(1 + next) == b',';
            if next == 0 || begins_another || !(is_printed_group || self.syntax.ignores_blanks) {
                return;
            }
            self.offset += 1;
            last = self.digits(10);
        }
    }

    fn lettered_exponent(&mut self, has_point: bool) -> Option<()> {
        if self.syntax.ignores_blanks && has_point {
            self.skip_blanks();
        }
        let letter = self.byte(0).to_ascii_lowercase();
        // Julia writes a single's exponent with an f, and Rust its type.
        let width =
            self.bytes.get(self.offset + 1..)?.get(..self.run(1, |byte| byte.is_ascii_digit()))?;
        let is_single = self.byte(0) == b'f' && !matches!(width, b"16" | b"32" | b"64" | b"128");
        (matches!(letter, b'e' | b'd' | b'q') || is_single).then_some(())?;
        self.offset += 1;
        // Old Fortran prints a blank for the plus sign.
        if self.syntax.ignores_blanks {
            self.skip_blanks();
        }
        self.exponent('e')
    }

    /// Reads ` * 10^-3`, `x10**(-3)` and the like.
    fn power_of_ten(&mut self) -> Option<()> {
        self.skip_blanks();
        self.take("*").or_else(|| self.take("x"))?;
        self.skip_blanks();
        self.take("10");
        self.take("^").or_else(|| self.take("**"))?;
        let is_enclosed = self.take("(").is_some();
        self.exponent('e')?;
        if is_enclosed { self.take(")") } else { Some(()) }
    }

    fn exponent(&mut self, letter: char) -> Option<()> {
        self.out.push(letter);
        if let sign @ (b'+' | b'-') = self.byte(0) {
            self.out.push(sign.into());
            self.offset += 1;
        }
        let length = self.run(0, |byte| byte.is_ascii_digit());
        self.out.extend(self.bytes[self.offset..][..length].iter().map(|&digit| char::from(digit)));
        self.offset += length;
        (length > 0).then_some(())
    }

    /// Skips the suffix of a type. With any other letters, as in `2x` or `7th`, this is no number.
    fn suffix(&mut self) -> Option<()> {
        let suffix =
            &self.bytes[self.offset..][..self.run(0, |b| b.is_ascii_alphanumeric() || b == b'_')];
        self.offset += suffix.len();
        let is_known = match suffix.to_ascii_lowercase().as_slice() {
            [b'_', ..] | b"usize" | b"isize" => true,
            [b'i' | b'u' | b'f', width @ ..] if width.iter().all(u8::is_ascii_digit) => true,
            letters => {
                letters.len() <= 3 && letters.iter().all(|letter| b"fludqm".contains(letter))
            }
        };
        // A second point makes it a date or a version.
        (is_known && !(self.byte(0) == b'.' && self.byte(1).is_ascii_digit())).then_some(())
    }

    fn denominator(&mut self) -> Option<()> {
        self.skip_blanks();
        self.take("//").or_else(|| self.take("/"))?;
        self.skip_blanks();
        self.out.push('/');
        self.unsigned()
    }
}
