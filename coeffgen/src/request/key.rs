//! The one vocabulary of flags, manifest keys, macro keys and builder methods.

/// An enum whose variants have one spelling each.
macro_rules! spelled {
    ($(#[$meta:meta])* $visibility:vis enum $name:ident {
        $($(#[$variant_meta:meta])* $variant:ident = $spelling:literal,)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility enum $name {
            $($(#[$variant_meta])* $variant,)*
        }

        impl Spelled for $name {
            const ALL: &[Self] = &[$(Self::$variant),*];

            fn spelling(self) -> &'static str {
                match self {
                    $(Self::$variant => $spelling,)*
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(self.spelling())
            }
        }
    };
}

pub(crate) trait Spelled: Copy + 'static {
    const ALL: &[Self];

    fn spelling(self) -> &'static str;

    /// In any letter case, and with `_` for `-`.
    fn from_spelling(text: &str) -> Option<Self> {
        let text = text.trim().to_ascii_lowercase().replace('_', "-");
        Self::ALL.iter().copied().find(|variant| variant.spelling() == text)
    }
}

spelled! {
    pub(crate) enum Kind {
        Table = "table",
        Companion = "companion",
        Basis = "basis",
        Logsine = "logsine",
        Hypergeometric = "hypergeometric",
        Stirling = "stirling",
        Series = "series",
        Quadrature = "quadrature",
    }
}

spelled! {
    pub(crate) enum Key {
        Expression = "expression",
        M = "m",
        Z = "z",
        L = "l",
        N = "n",
        P = "p",
        Terms = "terms",
        Tolerance = "tolerance",
        Points = "points",
        Rule = "rule",
        Interval = "interval",
        WithCompanion = "with-companion",
        Inverse = "inverse",
        Type = "type",
        Digits = "digits",
        Expand = "expand",
        Name = "name",
        Format = "format",
        Standalone = "standalone",
        Output = "output",
        Template = "template",
        Plot = "plot",
    }
}

spelled! {
    /// The type of a table's entries.
    #[non_exhaustive]
    pub enum Type {
        /// The nearest `f64`.
        F64 = "f64",
        /// The nearest `f32`.
        F32 = "f32",
        /// The nearest decimal with so many significant digits.
        Decimal = "decimal",
        /// The closed form.
        Exact = "exact",
        /// The closed form, as `i64` integers.
        I64 = "i64",
        /// The closed form, as `i128` integers.
        I128 = "i128",
    }
}

spelled! {
    /// What a table is written as.
    #[non_exhaustive]
    pub enum Format {
        /// Aligned columns, for reading.
        Text = "text",
        /// Rust items, for `include!`.
        Rust = "rust",
        /// A header for C and C++.
        C = "c",
        /// A LaTeX fragment or document.
        Latex = "latex",
        /// Comma-separated values.
        Csv = "csv",
        /// One JSON object.
        Json = "json",
    }
}

spelled! {
    /// A family of quadrature rules.
    #[non_exhaustive]
    pub enum Rule {
        /// Exact for a weight times the polynomials of degree below twice the number of points.
        Gauss = "gauss",
        /// Exact on [0, 1] for x^k and x^k log x, for k below the number of points.
        Linlog = "linlog",
    }
}

impl Kind {
    /// The keys that say which numbers are wanted.
    pub fn own_keys(self) -> &'static [Key] {
        use Key::*;
        match self {
            Self::Table => &[M, L, N, WithCompanion],
            Self::Companion | Self::Hypergeometric => &[M, L],
            Self::Basis => &[Terms, Inverse],
            Self::Logsine => &[L],
            Self::Stirling => &[Z, P],
            Self::Series => &[Expression, Terms, Tolerance, Interval, Plot],
            Self::Quadrature => &[Expression, Points, Rule, Interval],
        }
    }

    pub fn keys(self) -> impl Iterator<Item = Key> {
        use Key::*;
        let common = [Type, Digits, Expand, Name, Format, Standalone, Output, Template];
        self.own_keys().iter().copied().chain(common)
    }
}

impl Key {
    pub fn is_switch(self) -> bool {
        matches!(self, Self::WithCompanion | Self::Inverse | Self::Expand | Self::Standalone)
    }

    /// As Rust and TOML write it.
    pub fn identifier(self) -> String {
        self.spelling().replace('-', "_")
    }

    /// As the command line writes it.
    pub fn flag(self) -> String {
        format!("{}{self}", if self.spelling().len() == 1 { "-" } else { "--" })
    }
}
