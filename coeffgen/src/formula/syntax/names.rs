//! The names of the language, and what other languages call the same things.

use super::IntegerRounding;
use crate::formula::functions::{self, Function};

/// What a name with arguments stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Callee {
    Function(&'static Function),
    Pow,
    Abs,
    Min,
    Max,
    If,
    Factorial,
    Binomial,
    Bernoulli,
    Whole(IntegerRounding),
    Mod,
    Fold { is_product: bool },
}

impl Callee {
    pub fn is_discrete(self) -> bool {
        !matches!(
            self,
            Self::Function(_) | Self::Pow | Self::Abs | Self::Min | Self::Max | Self::If
        )
    }

    /// Its arguments, as a message shows them.
    pub fn arguments(self) -> &'static [&'static str] {
        match self {
            Self::Function(_) | Self::Abs | Self::Whole(_) => &["x"],
            Self::Factorial | Self::Bernoulli => &["n"],
            Self::Pow | Self::Min | Self::Max => &["a", "b"],
            Self::Binomial | Self::Mod => &["n", "k"],
            Self::If => &["x < 1", "a", "b"],
            Self::Fold { .. } => &["k", "first", "last", "term"],
        }
    }
}

const OTHERS: [(&str, Callee); 14] = [
    ("pow", Callee::Pow),
    ("abs", Callee::Abs),
    ("min", Callee::Min),
    ("max", Callee::Max),
    ("if", Callee::If),
    ("factorial", Callee::Factorial),
    ("binomial", Callee::Binomial),
    ("bernoulli", Callee::Bernoulli),
    ("floor", Callee::Whole(IntegerRounding::Floor)),
    ("ceil", Callee::Whole(IntegerRounding::Ceil)),
    ("round", Callee::Whole(IntegerRounding::Round)),
    ("mod", Callee::Mod),
    ("sum", Callee::Fold { is_product: false }),
    ("product", Callee::Fold { is_product: true }),
];

pub(super) fn callees() -> impl Iterator<Item = (&'static str, Callee)> {
    let functions = functions::ALL.iter().flat_map(|&function| {
        [&function.name]
            .into_iter()
            .chain(function.aliases)
            .map(move |&name| (name, Callee::Function(function)))
    });
    functions.chain(OTHERS)
}

pub(super) fn is_library(word: &str) -> bool {
    let libraries = "math mathf cmath np numpy jnp jax torch tf scipy sp special sympy mp mpmath \
                     std core libm boost f64 f32 consts numbers base glm";
    libraries.split(' ').any(|library| library == word)
}

/// Our text, and the foreign names that mean it.
const FOREIGN: &[(&str, &str)] = &[
    ("expm1", "exp_m1"),
    ("log1p", "ln_1p"),
    ("log", "loge log_e"),
    ("log2", "log_2"),
    ("log10", "log_10"),
    ("abs", "fabs absolute"),
    ("min", "fmin minimum"),
    ("max", "fmax maximum"),
    ("pow", "power powi"),
    ("if", "where ifelse"),
    ("ceil", "ceiling"),
    ("binomial", "binom comb choose nchoosek"),
    ("product", "prod"),
    ("pi", "pi m_pi"),
    ("e", "e m_e"),
    ("(2*pi)", "tau m_tau"),
    ("(pi/2)", "m_pi_2 frac_pi_2"),
    ("(pi/4)", "m_pi_4 frac_pi_4"),
    ("(1/pi)", "m_1_pi frac_1_pi"),
    ("(2/pi)", "m_2_pi frac_2_pi"),
    ("(2/sqrt(pi))", "m_2_sqrtpi frac_2_sqrt_pi"),
    ("sqrt(2)", "m_sqrt2 sqrt_2"),
    ("sqrt(1/2)", "m_sqrt1_2 sqrt1_2 frac_1_sqrt_2"),
    ("log(2)", "m_ln2 ln2 ln_2"),
    ("log(10)", "m_ln10 ln10 ln_10"),
    ("log2(e)", "m_log2e log2e log2_e"),
    ("log10(e)", "m_log10e log10e log10_e"),
    ("*", "cdot times"),
    ("", "left right"),
];

/// What a whole word in lower case is in our language.
pub(super) fn ours(word: &str) -> Option<&'static str> {
    let known = |word: &str| {
        let foreign = FOREIGN.iter().find(|(_, names)| names.split(' ').any(|name| name == word));
        let own = || callees().map(|(name, _)| name).find(|name| *name == word);
        foreign.map(|(ours, _)| *ours).or_else(own)
    };
    // C has each function in three widths, but its `modf` is not `mod` for a float.
    let stem = word.strip_suffix(['f', 'l']).filter(|stem| stem.len() > 1 && word != "modf");
    let widened = || stem.and_then(known);
    known(word).or_else(widened)
}
