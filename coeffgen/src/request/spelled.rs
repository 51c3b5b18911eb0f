//! Enums whose variants have one spelling each.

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

pub(crate) trait Spelled: Copy + 'static {
    const ALL: &[Self];
    const SPELLINGS: &[&str];

    fn spelling(self) -> &'static str;

    /// In any letter case, and with `_` for `-`.
    fn from_spelling(text: &str) -> Option<Self> {
        let text = text.trim().to_ascii_lowercase().replace('_', "-");
        Self::ALL.iter().copied().find(|variant| variant.spelling() == text)
    }
}
