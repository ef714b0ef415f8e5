//! The warning for a field that can be written through `&`. The library's `through_shared.rs` says how
//! it works.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Attribute, Field, Path, Type, parse_quote};

use crate::input::{Input, Shape};
use crate::spans::generated;
use crate::type_names::{is_our_wrapper, may_be_std, path_of, type_arguments};

/// Items that warn of each of `fields` whose type calls for it, and that spare the type itself from
/// that warning where it is a field.
pub(crate) fn warnings<'a>(
    input: &Input<'_>,
    fields: impl Iterator<Item = &'a Field>,
) -> TokenStream {
    let (module, this, mut generics) = (input.module(), input.self_type(), input.generics());
    // A type parameter is given the benefit of the doubt.
    for name in input.item.generics.type_params().map(|param| &param.ident) {
        let bound = parse_quote!(#name: ::core::panic::RefUnwindSafe);
        generics.make_where_clause().predicates.push(bound);
    }
    let method = match input.shape {
        Shape::Snapshot => "unlogged_part",
        Shape::Tracked(_) => "unlogged_in_tracked",
        _ => "unlogged",
    };
    let mut probes = Vec::new();
    for field in
        fields.filter(|field| !is_silenced(&field.attrs) && !is_silenced(&input.item.attrs))
    {
        // The lint skips a derive's own tokens, so these have a span of the user's.
        let at = field.ident.as_ref().map_or(field.ty.span(), Ident::span);
        each_unknown(input, &field.ty, false, &mut |ty, is_shared| {
            let (ty, method) = (generated(ty), Ident::new(method, at));
            let start = if is_shared {
                quote!(Shared)
            } else {
                quote!(Owned)
            };
            let verdict = quote!(#module::__private::#start::<#ty>::PROBE.__verdict());
            probes.push(quote_spanned!(at=> #verdict.#method();));
        });
    }
    let (params, _, where_clause) = generics.split_for_impl();
    let (params, where_clause) = (generated(params), generated(where_clause));
    let warnings = (!probes.is_empty()).then(|| {
        quote! {
            #[warn(warnings, deprecated_in_future)]
            fn __warnings() where Self: 'static { #(#probes)* }
        }
    });
    quote! {
        #[automatically_derived]
        impl #params #module::__private::Derived for #this #where_clause { #warnings }
    }
}

/// std's types that are never written through `&`, and take no type as an argument.
const PLAIN: &str = "bool char f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize str \
    String OsStr OsString CStr CString Path PathBuf Duration Instant SystemTime ThreadId TypeId \
    Waker ErrorKind Ordering IpAddr Ipv4Addr Ipv6Addr SocketAddr SocketAddrV4 SocketAddrV6";
/// Those that give no `&` to their argument.
const OPAQUE: &str = "PhantomData JoinHandle NonZero";
/// Those that are written through `&` only if an argument is.
const OWNERS: &str = "Option Box Vec VecDeque BinaryHeap LinkedList HashMap HashSet BTreeMap \
    BTreeSet Result Cow Wrapping Saturating Reverse Range RangeInclusive Bound";
const POINTERS: &str = "Arc Rc Weak";
/// With a second argument, these are other crates' collections of a fixed size.
const OF_ONE_ARGUMENT: &str = "Box Vec VecDeque BinaryHeap LinkedList BTreeSet";

/// Calls `f` with each type inside `ty` that has to be probed, and says whether it `is_shared`: behind
/// a pointer that gives only `&`.
///
/// A `forbid` of `warnings` or of `deprecated_in_future` objects to the `warn` above, so std's types go
/// without a probe. No attribute can quiet that objection: `allow(forbidden_lint_groups)` is itself an
/// error under `forbid(future_incompatible)`.
fn each_unknown(input: &Input<'_>, ty: &Type, is_shared: bool, f: &mut dyn FnMut(&Type, bool)) {
    let (inner, is_shared) = match ty {
        Type::Group(ty) => (vec![&*ty.elem], is_shared),
        Type::Paren(ty) => (vec![&*ty.elem], is_shared),
        Type::Array(ty) => (vec![&*ty.elem], is_shared),
        Type::Slice(ty) => (vec![&*ty.elem], is_shared),
        Type::Tuple(ty) => (ty.elems.iter().collect(), is_shared),
        Type::Reference(ty) => (vec![&*ty.elem], true),
        Type::Path(named) if named.qself.is_none() => {
            let (path, arguments) = (&named.path, type_arguments(&named.path));
            let is_std = |names: &str| may_be_std(path, names);
            let has_constant = (arguments.len() > 1 && is_std(OF_ONE_ARGUMENT))
                || arguments.iter().any(|ty| may_be_constant(input, ty));
            match arguments.is_empty() {
                _ if is_own(input, path) => return,
                false if is_std(OPAQUE) => return,
                false if has_constant => return f(ty, is_shared),
                true if is_std(PLAIN) || is_nonzero(path) => return,
                false if is_our_wrapper(path) => (vec![arguments[0]], is_shared),
                false if is_std(OWNERS) => (arguments, is_shared),
                false if is_std(POINTERS) => (arguments, true),
                _ => return f(ty, is_shared),
            }
        }
        Type::Path(_) | Type::Macro(_) => return f(ty, is_shared),
        _ => return,
    };
    for ty in inner {
        each_unknown(input, ty, is_shared, f);
    }
}

/// Whether `path` is the type itself, or one of its parameters, or a type that one of those names.
fn is_own(input: &Input<'_>, path: &Path) -> bool {
    let first = &path.segments[0].ident;
    (path.segments.len() == 1 && *first == input.item.ident)
        || first == "Self"
        || (input.item.generics.type_params()).any(|param| param.ident == *first)
}

/// Whether a generic argument is named as constants are, like the second of another crate's `Vec<u8, CAP>`.
fn may_be_constant(input: &Input<'_>, ty: &Type) -> bool {
    let Some(path) = path_of(ty).filter(|path| !is_own(input, path)) else {
        return false;
    };
    path.get_ident().is_some_and(|name| {
        (input.item.generics.const_params()).any(|param| param.ident == *name)
            || !name.to_string().contains(char::is_lowercase)
    })
}

fn is_nonzero(path: &Path) -> bool {
    (path.segments.last()).is_some_and(|last| last.ident.to_string().starts_with("NonZero"))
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
