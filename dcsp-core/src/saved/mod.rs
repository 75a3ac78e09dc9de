//! Rules as JSON, for a saved solver. Without the feature `save`, the macros here write nothing.
//!
//! Each rule says by `saved!` what it is made from. Those names are part of the format.

#[cfg(feature = "save")]
mod json;
#[cfg(feature = "save")]
mod plain;
#[cfg(feature = "save")]
mod terms;

#[cfg(feature = "save")]
pub use json::{Fault, Json, Load, Reader, Save, Shared, Writer};

/// Implements `Save` and `Load` as an object: of all the fields, or of what a type is made from.
macro_rules! saved {
    (enum $type:ident { $($variant:ident = $name:literal),+ $(,)? }) => {
        #[cfg(feature = "save")]
        const _: () = {
            use $crate::saved::{Fault, Json, Load, Reader, Save, Writer};

            impl Save for $type {
                fn save(&self, _: &mut Writer) -> Result<Json, Fault> {
                    Ok(match self { $(Self::$variant => $name,)+ }.into())
                }
            }

            impl Load for $type {
                fn load(json: &Json, _: &mut Reader) -> Result<Self, Fault> {
                    match json.as_str() {
                        $(Some($name) => Ok(Self::$variant),)+
                        _ => Err(Fault::Malformed),
                    }
                }
            }
        };
    };
    ($([$generic:ident])? $type:path { $($field:ident),+ }) => {
        $crate::saved::saved!($([$generic])? $type, |it| { $($field: it.$field),+ } => Self { $($field),+ });
    };
    ($([$generic:ident])? $type:path, |$it:ident| { $($field:ident $(as $as:ty)?: $part:expr),+ } => $whole:expr) => {
        #[cfg(feature = "save")]
        const _: () = {
            use $crate::saved::{Fault, Json, Load, Reader, Save, Writer};

            impl<$($generic: Save + Load)?> Save for $type {
                fn save(&self, out: &mut Writer) -> Result<Json, Fault> {
                    let $it = self;
                    Ok(Json::from_iter([$((stringify!($field), $part.save(out)?)),+]))
                }
            }

            impl<$($generic: Save + Load)?> Load for $type {
                fn load(json: &Json, input: &mut Reader) -> Result<Self, Fault> {
                    $(let $field $(: $as)? = input.field(json, stringify!($field))?;)+
                    Ok($whole)
                }
            }
        };
    };
}

pub(crate) use saved;
