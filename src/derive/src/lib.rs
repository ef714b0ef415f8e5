//! `#[derive(Rollback)]`. Use it through the `unwound` crate, which documents it.

#![forbid(unsafe_code)]

mod attrs;
mod bounds;
mod checks;
mod fieldwise;
mod fragments;
mod input;
mod snapshot;
mod spans;
mod tracked;
mod type_names;
mod unlogged;

use proc_macro::TokenStream;
use syn::{DeriveInput, parse_macro_input};

use input::{Input, Shape};

/// Implements `Rollback`, so that a type can be written in a transaction.
#[proc_macro_derive(Rollback, attributes(rollback))]
pub fn derive_rollback(item: TokenStream) -> TokenStream {
    let item = TokenStream::from(fragments::delimit(item.into()));
    let item = parse_macro_input!(item as DeriveInput);
    let expand = |input: Input<'_>| match &input.shape {
        Shape::Struct(fields) => fieldwise::expand_struct(&input, fields),
        Shape::Enum(variants) => fieldwise::expand_enum(&input, variants),
        Shape::Tracked(fields) => tracked::expand(&input, fields),
        Shape::Snapshot => snapshot::expand(&input),
    };
    let output = Input::parse(&item).map_or_else(syn::Error::into_compile_error, expand);
    output.into()
}
