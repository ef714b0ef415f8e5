//! Choosing where the compiler points, and which lints apply to the output.

use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::ToTokens;

/// `tokens`, as if all of them stood at `at`.
///
/// The compiler reports a missing trait once for each place that needs it. So every mention of a
/// field's log is given one place, and a field with no log gives one error.
pub(crate) fn located_at(tokens: impl ToTokens, at: Span) -> TokenStream {
    let relocate = |mut tree: TokenTree| {
        if let TokenTree::Group(group) = &tree {
            tree = Group::new(group.delimiter(), located_at(group.stream(), at)).into();
        }
        // `$crate` finds its crate by its span.
        let is_dollar_crate = matches!(&tree, TokenTree::Ident(ident) if ident == "$crate");
        tree.set_span(if is_dollar_crate { tree.span() } else { at });
        tree
    };
    tokens
        .into_token_stream()
        .into_iter()
        .map(relocate)
        .collect()
}

/// The user's `tokens`, as part of the derive's output. Lints skip that, with no `allow` that a
/// `forbid` would reject.
pub(crate) fn generated(tokens: impl ToTokens) -> TokenStream {
    let tokens = tokens.into_token_stream();
    let first = tokens.clone().into_iter().next();
    let at = first.map_or_else(Span::call_site, |first| first.span());
    located_at(tokens, Span::call_site().located_at(at))
}
