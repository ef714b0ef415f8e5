//! The expressions that a `macro_rules!` has pasted into the input.
//!
//! Each arrives in an invisible group, which rustc forgets once a derive has passed it on. `$n * 2`
//! would then mean `1 + 1 * 2`.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use syn::Expr;

/// Puts parentheses around those that need them.
pub(crate) fn delimit(tokens: TokenStream) -> TokenStream {
    let delimit_one = |tree| {
        let TokenTree::Group(group) = tree else {
            return tree;
        };
        let (delimiter, span) = match group.delimiter() {
            Delimiter::None if has_operator(&group) => (
                Delimiter::Parenthesis,
                Span::call_site().located_at(group.span()),
            ),
            same => (same, group.span()),
        };
        let mut group = Group::new(delimiter, delimit(group.stream()));
        group.set_span(span);
        group.into()
    };
    tokens.into_iter().map(delimit_one).collect()
}

fn has_operator(group: &Group) -> bool {
    matches!(
        syn::parse2(group.stream()),
        Ok(Expr::Binary(_) | Expr::Cast(_))
    )
}
