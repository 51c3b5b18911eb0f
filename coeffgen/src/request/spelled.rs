//! Enums whose variants are chosen by name in a setting, such as `--format rust`.
//!
//! The macro `spelled!` declares such an enum with the spelling beside each variant. Parsing,
//! printing and the list of choices in `--help` all come from that one declaration.

// Declares an enum whose variants are written `Variant = "spelling"`, and implements [`Spelled`]
// and `Display` for it.
macro_rules! spelled {
    ($(#[$meta:meta])* $visibility:vis enum $name:ident {
        $($(#[$variant_meta:meta])* $variant:ident = $spelling:literal,)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility enum $name {
            $($(#[$variant_meta])* $variant,)*
        }

        impl $crate::request::Spelled for $name {
            const ALL: &[Self] = &[$(Self::$variant),*];
            const SPELLINGS: &[&str] = &[$($spelling),*];

            fn spelling(self) -> &'static str {
                match self {
                    $(Self::$variant => $spelling,)*
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str($crate::request::Spelled::spelling(*self))
            }
        }
    };
}

pub(crate) use spelled;

/// An enum with one canonical, lower-case spelling for each variant.
pub(crate) trait Spelled: Copy + 'static {
    /// Every variant, in the order of declaration.
    const ALL: &[Self];
    /// The spelling of every variant, in the same order.
    const SPELLINGS: &[&str];

    fn spelling(self) -> &'static str;

    /// Returns the variant that `text` names. Letter case is ignored, and `_` may stand for `-`.
    fn from_spelling(text: &str) -> Option<Self> {
        let text = text.trim().to_ascii_lowercase().replace('_', "-");
        Self::ALL.iter().find(|variant| variant.spelling() == text).copied()
    }
}
