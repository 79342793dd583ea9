//! Enums whose variants each have some words and a setting, written down in one row.

/// Declares an enum from rows of the form `Variant => words, setting;`. No two rows may have the same words.
macro_rules! table {
    ($(#[$attribute:meta])* pub enum $name:ident { $($variant:ident => $words:literal, $setting:expr;)* }) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = $words] $variant,)*
        }

        impl $name {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),*];

            /// How an error words it.
            pub fn words(self) -> &'static str {
                match self {
                    $(Self::$variant => $words,)*
                }
            }

            /// The setting at fault, if there is one to blame.
            pub fn setting(self) -> Option<Setting> {
                match self {
                    $(Self::$variant => $setting,)*
                }
            }
        }
    };
}

pub(super) use table;
