//! The warning for a field that can be written through `&`. The library's `Field` says how it works.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Attribute, Field, GenericArgument, PathArguments, PathSegment};
use syn::{Type, TypeGroup, TypeParen, TypePath, TypeReference};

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
        Shape::Struct(_) | Shape::Enum(_) => "UNLOGGED",
        Shape::Snapshot => "UNLOGGED_PART",
    };
    let probes = fields
        .filter(|field| !is_silenced(&field.attrs) && !is_plainly_safe(input, &field.ty))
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

/// The names of types that are never written through `&`, whatever their arguments.
const PLAIN: &str = "bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize str \
    String Vec VecDeque BinaryHeap LinkedList HashMap HashSet BTreeMap BTreeSet IndexMap IndexSet \
    Slab Bytes BytesMut OsStr OsString CStr CString Path PathBuf Duration Instant SystemTime \
    ThreadId TypeId Waker ErrorKind Ordering IpAddr Ipv4Addr Ipv6Addr SocketAddr SocketAddrV4 \
    SocketAddrV6 Result Cow Wrapping Saturating Reverse Range RangeInclusive Bound PhantomData \
    JoinHandle Uuid DateTime Decimal Self";

/// Whether the way that `ty` is written shows that it needs no warning.
///
/// A `forbid` of `warnings` or of `deprecated_in_future` objects to the `warn` above, so such types go
/// without. Any other name may be an alias.
///
/// No attribute can quiet that objection: `allow(forbidden_lint_groups)` is itself an error
/// under `forbid(future_incompatible)`.
fn is_plainly_safe(input: &Input<'_>, ty: &Type) -> bool {
    let last = match ty {
        Type::Group(TypeGroup { elem, .. })
        | Type::Paren(TypeParen { elem, .. })
        | Type::Reference(TypeReference { elem, .. }) => return is_plainly_safe(input, elem),
        Type::Path(TypePath {
            qself: None, path, ..
        }) => path.segments.last(),
        Type::Path(_) | Type::Macro(_) => None,
        _ => return true,
    };
    let Some(PathSegment { ident, arguments }) = last else {
        return false;
    };
    if let ("Option" | "Box" | "Arc" | "Rc" | "Weak", PathArguments::AngleBracketed(inner)) =
        (ident.to_string().as_str(), arguments)
    {
        return matches!(inner.args.first(), Some(GenericArgument::Type(ty)) if is_plainly_safe(input, ty));
    }
    let mut parameters = input.item.generics.type_params();
    PLAIN.split_whitespace().any(|name| ident == name)
        || ident.to_string().starts_with("NonZero")
        || *ident == input.item.ident
        || parameters.any(|parameter| parameter.ident == *ident)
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
