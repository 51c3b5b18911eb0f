//! From tokens to keys and values, in the text that the command line would take.

use coeffgen::internal::{Syntax, syntax};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Ident, Lit, LitFloat, LitInt, Result, Token};

syn::custom_keyword!(inf);

pub struct Arguments(pub Vec<Argument>);

pub struct Argument {
    pub key: String,
    pub value: String,
    /// For an error to point at.
    pub key_tokens: TokenStream,
    pub value_tokens: TokenStream,
}

/// These mean themselves after any key.
const WORDS: [&str; 5] = ["true", "false", "inf", "odd", "even"];

/// What may follow a number's digits and leave it the same number.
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
            let is_list = key.as_ref().is_some_and(|key| syntax(&key.to_string()) == Syntax::List);
            // The comma in `interval = 0,4` ends nothing.
            let goes_on = || {
                let is_number = input.peek2(LitInt) || input.peek2(LitFloat) || input.peek2(inf);
                is_list && (is_number || input.peek2(Token![-]))
            };
            while !input.is_empty() && (!input.peek(Token![,]) || goes_on()) {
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
    fn keyed(key: &Ident, tokens: TokenStream) -> Result<Self> {
        let name = key.unraw().to_string();
        if tokens.is_empty() {
            return Err(Error::new(key.span(), format!("`{name}` needs a value after the `=`")));
        }
        let value = text(tokens.clone(), syntax(&name) == Syntax::Word)?;
        Ok(Self { key: name, value, key_tokens: key.to_token_stream(), value_tokens: tokens })
    }

    /// A formula, or a switch that is on.
    fn bare(tokens: TokenStream) -> Result<Self> {
        let (key, value) = match &leaves(tokens.clone())[..] {
            [TokenTree::Ident(switch)] if syntax(&switch.to_string()) == Syntax::Switch => {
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

/// The tokens without their parentheses, or the invisible groups that `macro_rules!` adds.
fn leaves(tokens: TokenStream) -> Vec<TokenTree> {
    let flatten = |token| match token {
        TokenTree::Group(group) if group.delimiter() != Delimiter::Brace => leaves(group.stream()),
        leaf => vec![leaf],
    };
    tokens.into_iter().flat_map(flatten).collect()
}

fn text(tokens: TokenStream, takes_words: bool) -> Result<String> {
    let (mut text, mut follows_operand) = (String::new(), false);
    for token in leaves(tokens) {
        let is_operand = !matches!(token, TokenTree::Punct(_));
        if is_operand && follows_operand {
            return Err(Error::new(token.span(), "expected a comma before this"));
        }
        text += &match &token {
            TokenTree::Literal(literal) => match Lit::new(literal.clone()) {
                own if !SUFFIXES.contains(&own.suffix()) => return Err(unknown_suffix(&own)),
                Lit::Str(string) if string.suffix().is_empty() => string.value(),
                Lit::Int(integer) => integer.base10_digits().to_owned(),
                Lit::Float(float) => float.base10_digits().to_owned(),
                _ => return Err(Error::new(literal.span(), "expected a number or a string")),
            },
            TokenTree::Ident(word) if takes_words || WORDS.iter().any(|own| word == own) => {
                word.unraw().to_string()
            }
            TokenTree::Ident(constant) => return Err(named_constant(constant)),
            TokenTree::Punct(sign)
                if sign.as_char() == '-' && (takes_words || !follows_operand) =>
            {
                "-".to_owned()
            }
            TokenTree::Punct(joint) if "./=,".contains(joint.as_char()) => joint.to_string(),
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
        "`{}` is no suffix of Rust's; a value with a formula in it goes in quotation marks, \
         as in `interval = \"0,2pi\"`",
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
