//! The functions of the formula language, one entry each.

#[derive(Debug, PartialEq)]
pub(crate) struct Function {
    pub name: &'static str,
}

pub(crate) static ALL: &[&Function] = &[
    &Function { name: "exp" },
    &Function { name: "exp2" },
    &Function { name: "exp10" },
    &Function { name: "expm1" },
    &Function { name: "log" },
    &Function { name: "log2" },
    &Function { name: "log10" },
    &Function { name: "log1p" },
    &Function { name: "sqrt" },
    &Function { name: "cbrt" },
    &Function { name: "sin" },
    &Function { name: "cos" },
    &Function { name: "tan" },
    &Function { name: "asin" },
    &Function { name: "acos" },
    &Function { name: "atan" },
    &Function { name: "sinh" },
    &Function { name: "cosh" },
    &Function { name: "tanh" },
    &Function { name: "asinh" },
    &Function { name: "acosh" },
    &Function { name: "atanh" },
    &Function { name: "erf" },
    &Function { name: "erfc" },
    &Function { name: "gamma" },
    &Function { name: "lgamma" },
    &Function { name: "j0" },
    &Function { name: "j1" },
    &Function { name: "i0" },
    &Function { name: "i1" },
];
