//! One number, however a language spells it.
//!
//! It is written again as `-0.125e-3`, `0x1.8p-3`, `0b101` or `1/24`, with every digit that it showed.

/// Digits stand in groups of these sizes in printed tables.
const GROUPS: [usize; 2] = [5, 10];

#[derive(Clone, Copy, Default)]
pub(super) struct Style {
    /// `_8` is a kind, and no group of digits.
    pub has_kinds: bool,
    /// A blank may stand anywhere after the point, as in fixed-form Fortran.
    pub ignores_blanks: bool,
    /// A slash ends a list, as in Fortran's `data`.
    pub has_no_fractions: bool,
    pub has_decimal_comma: bool,
}

pub(super) fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// The length and the spelling of the number or fraction that `text` begins with.
pub(super) fn number(text: &str, style: Style) -> Option<(usize, String)> {
    let mut scanner = Scanner { bytes: text.as_bytes(), at: 0, style, out: String::new() };
    if let sign @ (b'+' | b'-') = scanner.byte(0) {
        scanner.out += if sign == b'-' { "-" } else { "" };
        scanner.at += 1;
        scanner.skip_blanks();
    }
    scanner.unsigned()?;
    if !style.has_no_fractions {
        scanner.attempt(Scanner::denominator);
    }
    Some((scanner.at, scanner.out))
}

/// The spelling of a text that is one number or one closed form, and nothing else.
pub(super) fn whole(text: &str, style: Style) -> Option<String> {
    let text = text.trim();
    match number(text, style) {
        Some((length, spelling)) if length == text.len() => Some(spelling),
        _ => named(text).or_else(|| is_closed_form(text).then(|| text.to_owned())),
    }
}

/// A word that stands for an entry: a limit of C's, what a failed computation leaves, or a slip.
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

/// Whether it is a long decimal but for a stray character inside, as `0.38183O05` is.
fn is_mistyped(word: &str) -> bool {
    word.split_once('.').is_some_and(|(whole, rest)| {
        is_integer(whole)
            && !rest.contains(['.', ' ', ','])
            && !rest.ends_with(|c: char| c.is_ascii_alphabetic())
            && rest.bytes().filter(u8::is_ascii_digit).count() > 5
    })
}

/// Whether it has a digit or π, and no words but the constants of coeffgen's closed forms.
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

struct Scanner<'a> {
    bytes: &'a [u8],
    at: usize,
    style: Style,
    out: String,
}

impl Scanner<'_> {
    fn byte(&self, ahead: usize) -> u8 {
        self.bytes.get(self.at + ahead).copied().unwrap_or(0)
    }

    fn run(&self, ahead: usize, is_part: impl Fn(u8) -> bool) -> usize {
        self.bytes.iter().skip(self.at + ahead).take_while(|&&byte| is_part(byte)).count()
    }

    fn skip_blanks(&mut self) {
        self.at += self.run(0, |byte| byte == b' ');
    }

    fn take(&mut self, text: &str) -> Option<()> {
        self.bytes[self.at..].starts_with(text.as_bytes()).then(|| self.at += text.len())
    }

    /// Leaves everything as it was if `scan` fails.
    fn attempt(&mut self, scan: impl FnOnce(&mut Self) -> Option<()>) -> bool {
        let (at, written) = (self.at, self.out.len());
        let is_found = scan(self).is_some();
        if !is_found {
            self.at = at;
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
            self.at += 1;
        }
    }

    /// Whether the `_8` that comes next is Fortran's. In `0.123_456_8` it is a last group.
    fn is_kind(&self, digits_before: usize) -> bool {
        let tail = &self.bytes[self.at + 1..][..self.run(1, |byte| byte.is_ascii_digit())];
        let is_first_mark =
            self.bytes[self.at - digits_before..self.at].iter().all(u8::is_ascii_digit);
        let could_be_group =
            (3..=5).contains(&digits_before) || !is_first_mark || !self.out.contains('.');
        self.byte(0) == b'_'
            && (self.style.has_kinds
                || (!could_be_group && matches!(tail, b"4" | b"8" | b"10" | b"16")))
    }

    fn unsigned(&mut self) -> Option<()> {
        let is_other_radix = self.attempt(|scanner| scanner.prefixed(b'x', 16))
            || self.attempt(|scanner| scanner.prefixed(b'b', 2));
        if !is_other_radix {
            self.decimal()?;
        }
        self.suffix()
    }

    fn prefixed(&mut self, letter: u8, radix: u32) -> Option<()> {
        (self.byte(0) == b'0' && self.byte(1).to_ascii_lowercase() == letter).then_some(())?;
        self.out.extend(['0', letter.into()]);
        self.at += 2;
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
        let is_comma = self.style.has_decimal_comma && count > 0 && self.byte(1).is_ascii_digit();
        let has_point = match self.byte(0) {
            b'.' => self.byte(1) != b'.',
            b',' => is_comma,
            _ => false,
        };
        if has_point {
            self.at += 1;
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

    /// The rest of `0.12948 49661 69`.
    fn later_groups(&mut self, first: usize) {
        let mut last = first;
        while self.byte(0) == b' ' {
            let next = self.run(1, |byte| byte.is_ascii_digit());
            let is_printed_group = GROUPS.contains(&first) && last == first && next <= first;
            let begins_another = matches!(self.byte(1 + next), b'.' | b'/')
                && !self.style.has_no_fractions
                || self.style.has_decimal_comma && self.byte(1 + next) == b',';
            if next == 0 || begins_another || !(is_printed_group || self.style.ignores_blanks) {
                return;
            }
            self.at += 1;
            last = self.digits(10);
        }
    }

    fn lettered_exponent(&mut self, has_point: bool) -> Option<()> {
        if self.style.ignores_blanks && has_point {
            self.skip_blanks();
        }
        let letter = self.byte(0).to_ascii_lowercase();
        // Julia writes a single's exponent with an f, and Rust its type.
        let width =
            self.bytes.get(self.at + 1..)?.get(..self.run(1, |byte| byte.is_ascii_digit()))?;
        let is_single = self.byte(0) == b'f' && !matches!(width, b"16" | b"32" | b"64" | b"128");
        (matches!(letter, b'e' | b'd' | b'q') || is_single).then_some(())?;
        self.at += 1;
        // Old Fortran prints a blank for the plus sign.
        if self.style.ignores_blanks {
            self.skip_blanks();
        }
        self.exponent('e')
    }

    /// ` * 10^-3`, `x10**(-3)` and the like.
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
            self.at += 1;
        }
        let length = self.run(0, |byte| byte.is_ascii_digit());
        self.out.extend(self.bytes[self.at..][..length].iter().map(|&digit| char::from(digit)));
        self.at += length;
        (length > 0).then_some(())
    }

    /// A type's suffix is skipped. With any other letters, as in `2x` or `7th`, it was no number.
    fn suffix(&mut self) -> Option<()> {
        let suffix =
            &self.bytes[self.at..][..self.run(0, |b| b.is_ascii_alphanumeric() || b == b'_')];
        self.at += suffix.len();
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
