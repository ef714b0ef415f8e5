//! The warning for a field that can be written through `&`. The library's `Field` says how it works.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Attribute, Field};

use crate::input::{Input, Shape};
use crate::spans::generated;

/// A statement that warns of each of `fields` whose type calls for it, and never fails a build.
pub(crate) fn warnings<'a>(
    input: &Input<'_>,
    fields: impl Iterator<Item = &'a Field>,
) -> TokenStream {
    if is_silenced(&input.item.attrs) {
        return TokenStream::new();
    }
    let module = input.module();
    let name = match input.shape {
        Shape::Fieldwise(_) => "UNLOGGED",
        Shape::Snapshot => "UNLOGGED_PART",
    };
    let probes = fields
        .filter(|field| !is_silenced(&field.attrs))
        .map(|field| {
            // The lint skips a derive's own tokens, so these have a span of the user's.
            let at = field.ident.as_ref().map_or(field.ty.span(), Ident::span);
            let (ty, constant) = (generated(&field.ty), Ident::new(name, at));
            let field = quote!(#module::__private::Field<#ty>);
            let probe = quote_spanned!(at=> <#field>::#constant);
            quote!(let () = #probe;)
        });
    quote! {
        #[warn(warnings, deprecated_in_future)]
        {
            use #module::__private::Unshared as _;
            #(#probes)*
        }
    }
}

/// Whether `#[allow(deprecated)]` is among `attrs`, or the lint's exact name.
fn is_silenced(attrs: &[Attribute]) -> bool {
    let names_it = |tree| match tree {
        TokenTree::Ident(lint) => lint == "deprecated" || lint == "deprecated_in_future",
        _ => false,
    };
    (attrs.iter())
        .filter(|attr| attr.path().is_ident("allow"))
        .filter_map(|attr| attr.meta.require_list().ok())
        .any(|list| list.tokens.clone().into_iter().any(names_it))
}
