//! Parses a macro's arguments into keys and values.
//!
//! The arguments are separated by commas. Each is `key = value`, a formula in quotation marks, or
//! the bare name of a switch. A value becomes the text that the command line would take, so the
//! library checks it in the same way. The tokens are kept, so that an error can point at them.

use coeffgen::internal::{MacroSyntax, syntax};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Ident, Lit, LitFloat, LitInt, Result, Token};

syn::custom_keyword!(inf);

pub struct Arguments(pub Vec<Argument>);

/// One setting of a macro call.
pub struct Argument {
    pub key: String,
    pub value: String,
    /// The tokens of the key and of the value, which give an error its span.
    pub key_tokens: TokenStream,
    pub value_tokens: TokenStream,
}

/// These identifiers are accepted as values after any key. Any other may be a named constant.
const WORDS: [&str; 5] = ["true", "false", "inf", "odd", "even"];

/// The suffixes that Rust allows on a number. They are ignored, as they don't change its value.
const SUFFIXES: [&str; 15] = [
    "", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64",
    "u128", "usize",
];

impl Parse for Arguments {
    fn parse(input: ParseStream) -> Result<Self> {
        let mut arguments = Vec::new();
        while !input.is_empty() {
            let is_keyed = input.peek(Ident::peek_any) && input.peek2(Token![=]);
            let mut key = None;
            if is_keyed {
                key = Some(input.call(Ident::parse_any)?);
                input.parse::<TokenTree>()?;
            }
            let mut tokens = TokenStream::new();
            let is_list =
                key.as_ref().is_some_and(|key| syntax(&key.to_string()) == MacroSyntax::List);
            // In a list, as in `interval = 0,4`, a comma that a number follows is part of the
            // value.
            let comma_continues_value = || {
                let is_number = input.peek2(LitInt) || input.peek2(LitFloat) || input.peek2(inf);
                is_list && (is_number || input.peek2(Token![-]))
            };
            while !input.is_empty() && (!input.peek(Token![,]) || comma_continues_value()) {
                tokens.extend([input.parse::<TokenTree>()?]);
            }
            arguments.push(match key {
                Some(key) => Argument::keyed(&key, tokens)?,
                None if tokens.is_empty() => return Err(input.error("expected `key = value`")),
                None => Argument::bare(tokens)?,
            });
            input.parse::<Option<Token![,]>>()?;
        }
        Ok(Self(arguments))
    }
}

impl Argument {
    /// Parses the argument `key = tokens`.
    fn keyed(key: &Ident, tokens: TokenStream) -> Result<Self> {
        let name = key.unraw().to_string();
        if tokens.is_empty() {
            return Err(Error::new(key.span(), format!("`{name}` needs a value after the `=`")));
        }
        let value = text(tokens.clone(), syntax(&name) == MacroSyntax::Word)?;
        Ok(Self { key: name, value, key_tokens: key.to_token_stream(), value_tokens: tokens })
    }

    /// Parses an argument without a key: a formula in quotation marks, or a switch that is turned
    /// on.
    fn bare(tokens: TokenStream) -> Result<Self> {
        let (key, value) = match &flatten_groups(tokens.clone())[..] {
            [TokenTree::Ident(switch)] if syntax(&switch.to_string()) == MacroSyntax::Switch => {
                (switch.to_string(), "true".to_owned())
            }
            [TokenTree::Ident(constant)] => return Err(named_constant(constant)),
            [TokenTree::Literal(literal)] if matches!(Lit::new(literal.clone()), Lit::Str(_)) => {
                ("expression".to_owned(), text(tokens.clone(), false)?)
            }
            _ => {
                return Err(Error::new_spanned(
                    tokens,
                    "expected `key = value`, or a formula in quotation marks",
                ));
            }
        };
        Ok(Self { key, value, key_tokens: tokens.clone(), value_tokens: tokens })
    }
}

/// Returns the tokens without parentheses, brackets, or the invisible groups that `macro_rules!`
/// puts around what it forwards.
fn flatten_groups(tokens: TokenStream) -> Vec<TokenTree> {
    let flatten = |token| match token {
        TokenTree::Group(group) if group.delimiter() != Delimiter::Brace => {
            flatten_groups(group.stream())
        }
        leaf => vec![leaf],
    };
    tokens.into_iter().flat_map(flatten).collect()
}

/// Joins the tokens of a value into the text that the command line would take. If `takes_words` is
/// true, an identifier stands for itself, as `f32` does in `type = f32`.
fn text(tokens: TokenStream, takes_words: bool) -> Result<String> {
    let (mut text, mut follows_operand) = (String::new(), false);
    for token in flatten_groups(tokens) {
        let is_operand = !matches!(token, TokenTree::Punct(_));
        if is_operand && follows_operand {
            return Err(Error::new(token.span(), "expected a comma before this"));
        }
        text += &match &token {
            TokenTree::Literal(literal) => match Lit::new(literal.clone()) {
                known if !SUFFIXES.contains(&known.suffix()) => return Err(unknown_suffix(&known)),
                Lit::Str(string) if string.suffix().is_empty() => string.value(),
                Lit::Int(integer) => integer.base10_digits().to_owned(),
                Lit::Float(float) => float.base10_digits().to_owned(),
                _ => return Err(Error::new(literal.span(), "expected a number or a string")),
            },
            TokenTree::Ident(word) if takes_words || WORDS.iter().any(|known| word == known) => {
                word.unraw().to_string()
            }
            TokenTree::Ident(constant) => return Err(named_constant(constant)),
            TokenTree::Punct(sign)
                if sign.as_char() == '-' && (takes_words || !follows_operand) =>
            {
                "-".to_owned()
            }
            TokenTree::Punct(punctuation) if "./=,".contains(punctuation.as_char()) => {
                punctuation.to_string()
            }
            _ => {
                let message = "a macro does no arithmetic; write the result as a number, a fraction or a range";
                return Err(Error::new(token.span(), message));
            }
        };
        follows_operand = is_operand;
    }
    Ok(text)
}

fn unknown_suffix(literal: &Lit) -> Error {
    let message = format!(
        "`{}` is not a Rust suffix; a value with a formula in it goes in quotation marks, as in \
         `interval = \"0,2pi\"`",
        literal.suffix()
    );
    Error::new(literal.span(), message)
}

fn named_constant(name: &Ident) -> Error {
    let message = format!(
        "a macro runs before the compiler resolves names, so it can't know the value of `{name}`; \
         write the literal here, pass it through macro_rules!, or make the table in build.rs"
    );
    Error::new(name.span(), message)
}
