//! Macros whose output compiles only while the listed items are as they are written.

use std::panic::{RefUnwindSafe, UnwindSafe};

/// All the traits that the compiler implements by itself.
pub trait Auto: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Auto for T {}

/// `Type, Other: Trait, Trait;`, in which `'a` is any lifetime.
macro_rules! traits {
    (@each [$($type:ty),+] $bounds:tt) => { $(traits!(@one $type $bounds);)+ };
    (@one $type:ty [$($bound:path),+]) => {
        #[allow(clippy::needless_lifetimes)]
        const _: () = {
            fn _holds<'a, T: $($bound +)+>(_: &'a T) {}
            fn _check<'a>(value: &'a $type) {
                _holds(value);
            }
        };
    };
    ($($($type:ty),+ : $($bound:path),+;)+) => { $(traits!(@each [$($type),+] [$($bound),+]);)+ };
}

/// The public fields of structs.
macro_rules! fields {
    ($($name:ident { $($field:ident: $type:ty),+ $(,)? })+) => {
        $($(const _: fn($name) -> $type = |$name { $field, .. }| $field;)+)+
    };
}

/// Variants are built and matched. Those with named fields are `#[non_exhaustive]`, and can only be matched.
macro_rules! variants {
    ($($name:ident { $($variant:ident $(($inner:ty))? $({ $($fields:tt)+ })?),+ $(,)? })+) => {
        $($(variants!(@one $name $variant $(($inner))? $({ $($fields)+ })?);)+)+
    };
    (@one $name:ident $variant:ident) => {
        const _: fn() -> bool = || matches!($name::$variant, $name::$variant);
    };
    (@one $name:ident $variant:ident ($inner:ty)) => {
        const _: fn($inner) -> bool = |inner| matches!($name::$variant(inner), $name::$variant(_));
    };
    (@one $name:ident $variant:ident { $($field:ident: $type:ty),+ }) => {
        $(const _: fn($name) -> Option<$type> = |value| match value {
            $name::$variant { $field, .. } => Some($field),
            _ => None,
        };)+
    };
}

/// Free functions, or those of types. `'a` is any lifetime. A single capital is an `impl Trait` argument, and has
/// only the bounds below, so a function that asks for more fails.
macro_rules! functions {
    (@all $($function:expr => $signature:ty;)+) => {
        #[allow(clippy::needless_lifetimes)]
        const _: () = {
            fn _check<'a, P, R, W, I, B, F>(_: &'a (P, R, W, I, B, F))
            where
                P: AsRef<std::path::Path>,
                R: std::io::Read,
                W: std::io::Write,
                I: Into<torwit::Integer>,
                B: Into<std::path::PathBuf>,
                F: Fn(torwit::Progress) + Send + Sync + 'static,
            {
                $(let _: $signature = $function;)+
            }
        };
    };
    ($($name:ident: $signature:ty;)+) => { functions!(@all $($name => $signature;)+); };
    ($($type:ty { $($name:ident: $signature:ty;)+ })+) => {
        functions!(@all $($(<$type>::$name => $signature;)+)+);
    };
}

pub(crate) use {fields, functions, traits, variants};
