//! The warning for a field that can be written through `&`. The library's `Field` says how it works.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Attribute, Field, Type};

use crate::input::{Input, Shape};
use crate::spans::generated;

/// A statement that warns of each of `fields` whose type calls for it.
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
        .filter(|field| !is_silenced(&field.attrs) && !is_plainly_safe(&field.ty))
        .map(|field| {
            // The lint skips a derive's own tokens, so these have a span of the user's.
            let at = field.ident.as_ref().map_or(field.ty.span(), Ident::span);
            let (ty, constant) = (generated(&field.ty), Ident::new(name, at));
            let field = quote!(#module::__private::Field<#ty>);
            let probe = quote_spanned!(at=> <#field>::#constant);
            quote!(let () = #probe;)
        });
    let probes = Vec::from_iter(probes);
    if probes.is_empty() {
        return TokenStream::new();
    }
    quote! {
        #[warn(warnings, deprecated_in_future)]
        {
            use #module::__private::Unshared as _;
            #(#probes)*
        }
    }
}

/// A `forbid` of either lint objects to the `warn` above, so types that cannot need it go without.
fn is_plainly_safe(ty: &Type) -> bool {
    const NAMES: &str = "bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize \
                         String Vec VecDeque BinaryHeap HashMap HashSet BTreeMap BTreeSet";
    let Type::Path(path) = ty else {
        return matches!(ty, Type::Array(_) | Type::Tuple(_) | Type::FnPtr(_));
    };
    let last = path.path.segments.last();
    last.is_some_and(|last| NAMES.split(' ').any(|name| last.ident == name))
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
