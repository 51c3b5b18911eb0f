//! Lists the names that a formula may call, and translates the names that other languages have for
//! the same functions and constants, such as `fabs` and `M_PI`.
//!
//! The mathematical functions come from `formula::functions`. The rest, such as `min`, `if` and
//! `sum`, are special forms that the parser treats itself.

use super::IntegerRounding;
use crate::formula::functions::{self, Function};

/// The operation that a name with arguments stands for.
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
    /// `floor`, `ceil` or `round`.
    Whole(IntegerRounding),
    Mod,
    /// `sum` or `product`.
    Fold {
        is_product: bool,
    },
    /// `solve` or `integral`.
    #[cfg(feature = "special")]
    Implicit {
        is_integral: bool,
    },
}

impl Callee {
    /// Returns whether only a formula of integer indices may use this.
    pub fn is_discrete(self) -> bool {
        #[cfg(feature = "special")]
        if let Self::Implicit { .. } = self {
            return false;
        }
        !matches!(
            self,
            Self::Function(_) | Self::Pow | Self::Abs | Self::Min | Self::Max | Self::If
        )
    }

    /// Returns whether this is a function of the feature `special`. Its names are recognised only
    /// where a word has no other reading, as `ei` is e times i inside a sum over i.
    pub fn is_opt_in(self) -> bool {
        #[cfg(feature = "special")]
        if let Self::Implicit { .. } = self {
            return true;
        }
        matches!(self, Self::Function(function) if function.is_opt_in)
    }

    /// Returns whether the first argument declares a variable.
    pub fn declares_variable(self) -> bool {
        #[cfg(feature = "special")]
        if let Self::Implicit { .. } = self {
            return true;
        }
        matches!(self, Self::Fold { .. })
    }

    /// Returns the placeholders with which an error message shows the arguments.
    pub fn arguments(self) -> &'static [&'static str] {
        match self {
            Self::Function(_) | Self::Abs | Self::Whole(_) => &["x"],
            Self::Factorial | Self::Bernoulli => &["n"],
            Self::Pow | Self::Min | Self::Max => &["a", "b"],
            Self::Binomial | Self::Mod => &["n", "k"],
            Self::If => &["x < 1", "a", "b"],
            Self::Fold { .. } => &["k", "first", "last", "term"],
            #[cfg(feature = "special")]
            Self::Implicit { is_integral: true } => &["t", "a", "b", "term"],
            #[cfg(feature = "special")]
            Self::Implicit { is_integral: false } => &["t", "a", "b", "left == right"],
        }
    }
}

/// The names that are not entries of `formula::functions`.
const SPECIAL_FORMS: &[(&str, Callee)] = &[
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
    #[cfg(feature = "special")]
    ("solve", Callee::Implicit { is_integral: false }),
    #[cfg(feature = "special")]
    ("integral", Callee::Implicit { is_integral: true }),
];

/// Returns every name that can be called, aliases included, with its meaning.
pub(super) fn callees() -> impl Iterator<Item = (&'static str, Callee)> {
    let mut callees = Vec::new();
    for &function in functions::ALL {
        callees.push((function.name, Callee::Function(function)));
        for &alias in function.aliases {
            callees.push((alias, Callee::Function(function)));
        }
    }
    callees.extend_from_slice(SPECIAL_FORMS);
    callees.into_iter()
}

/// Returns whether `word` is a module or namespace that may qualify a name, as in `np.sin` and
/// `std::sqrt`.
pub(super) fn is_library(word: &str) -> bool {
    let libraries = "math mathf cmath np numpy jnp jax torch tf scipy sp special sympy mp mpmath \
                     std core libm boost f64 f32 consts numbers base glm";
    libraries.split(' ').any(|library| library == word)
}

/// Each row has a text in this language, and the foreign names that mean it, parted by spaces. The
/// last two rows are for LaTeX's commands.
const FOREIGN_NAMES: &[(&str, &str)] = &[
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

/// Each row has one of our functions, the order that other libraries pass as a first argument to
/// get it, and their names for the whole family.
const FAMILY_MEMBERS: &[(&str, char, &str)] = &[
    ("j0", '0', "besselj jn jv cyl_bessel_j"),
    ("j1", '1', "besselj jn jv cyl_bessel_j"),
    ("i0", '0', "besseli iv cyl_bessel_i"),
    ("i1", '1', "besseli iv cyl_bessel_i"),
    ("k0", '0', "besselk kn kv cyl_bessel_k"),
    ("k1", '1', "besselk kn kv cyl_bessel_k"),
    ("y0", '0', "bessely yn yv cyl_neumann"),
    ("y1", '1', "bessely yn yv cyl_neumann"),
    ("e1", '1', "expintegrale expn expint"),
    ("li2", '2', "polylog"),
    ("digamma", '0', "polygamma psi"),
];

/// Recognises a call such as `besselk(0, x)`, given its name in lower case and the text after that.
/// Returns our name for the function, and the length of the text up to and including the comma.
pub(super) fn family_member(word: &str, after: &str) -> Option<(&'static str, usize)> {
    let arguments = after.trim_start().strip_prefix('(')?.trim_start();
    let mut rows = FAMILY_MEMBERS.iter().filter(|row| row.2.split(' ').any(|name| name == word));
    rows.find_map(|&(name, order, _)| {
        let rest = arguments.strip_prefix(order)?.trim_start().strip_prefix(',')?.trim_start();
        Some((name, after.len() - rest.len()))
    })
}

/// Returns the text in this language for a complete word in lower case, or `None` if the word is
/// unknown. A name of this language translates to itself.
pub fn translate(word: &str) -> Option<&'static str> {
    let look_up = |word: &str| {
        let foreign =
            FOREIGN_NAMES.iter().find(|(_, names)| names.split(' ').any(|name| name == word));
        let native = || callees().map(|(name, _)| name).find(|name| *name == word);
        foreign.map(|(translation, _)| *translation).or_else(native)
    };
    // C adds `f` or `l` to a name for `float` and `long double`. Its `modf` is another function
    // than `mod`, though.
    let stem = word.strip_suffix(['f', 'l']).filter(|stem| stem.len() > 1 && word != "modf");
    let is_opt_in =
        |stem: &&str| callees().any(|(name, callee)| name == *stem && callee.is_opt_in());
    let without_suffix = || stem.filter(|stem| !is_opt_in(stem)).and_then(look_up);
    look_up(word).or_else(without_suffix)
}
