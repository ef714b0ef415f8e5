//! The bounds that the generic fields of a struct or an enum need.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::format_ident;
use syn::{Lifetime, WherePredicate, parse_quote};

/// One `bound` for each of `types`.
///
/// Given two bounds that differ only in their lifetimes, rustc cannot choose between them. Such types
/// get one bound that holds for all lifetimes. So does one that differs thus from any of the `others`,
/// whose checks would be looked for under its bound.
pub(crate) fn of(
    types: &[TokenStream],
    others: &[TokenStream],
    bound: &TokenStream,
) -> Vec<WherePredicate> {
    let general = |ty: &TokenStream| {
        let mut lifetimes = Vec::new();
        (generalise(ty.clone(), &mut lifetimes), lifetimes)
    };
    let shapes = Vec::from_iter(
        (types.iter().chain(others)).map(|ty| (general(ty).0.to_string(), ty.to_string())),
    );
    let predicate = |(nth, ty): (usize, &TokenStream)| {
        let (shape, text) = &shapes[nth];
        if shapes[..nth].iter().any(|(earlier, _)| earlier == shape) {
            return None;
        }
        if shapes
            .iter()
            .all(|other| other.0 != *shape || other.1 == *text)
        {
            return Some(parse_quote!(#ty: #bound));
        }
        let (ty, names) = general(ty);
        let lifetimes = (names.iter()).map(|name| Lifetime::new(&format!("'{name}"), name.span()));
        Some(parse_quote!(for<#(#lifetimes),*> #ty: #bound))
    };
    types.iter().enumerate().filter_map(predicate).collect()
}

/// Gives each lifetime in `tokens` a new name, and lists the names.
fn generalise(tokens: TokenStream, names: &mut Vec<Ident>) -> TokenStream {
    rename_lifetimes(tokens, &mut |_| {
        let name = format_ident!("__any{}", names.len());
        names.push(name.clone());
        name
    })
}

/// `rename` gets the name of each lifetime in `tokens`, without its tick.
pub(crate) fn rename_lifetimes(
    tokens: TokenStream,
    rename: &mut dyn FnMut(Ident) -> Ident,
) -> TokenStream {
    let mut follows_tick = false;
    let visit = |tree: TokenTree| -> TokenTree {
        let is_tick = matches!(&tree, TokenTree::Punct(punct) if punct.as_char() == '\'');
        match (std::mem::replace(&mut follows_tick, is_tick), tree) {
            (true, TokenTree::Ident(name)) => rename(name).into(),
            (_, TokenTree::Group(group)) => {
                Group::new(group.delimiter(), rename_lifetimes(group.stream(), rename)).into()
            }
            (_, other) => other,
        }
    };
    tokens.into_iter().map(visit).collect()
}
