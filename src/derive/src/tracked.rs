//! The output for a `#[rollback(tracked)]` struct: its opening, which has one for each field, and its traits.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::{Generics, Index, Type};

use crate::attrs::Mode;
use crate::input::{Field, Input};
use crate::spans::{generated, located_at};
use crate::type_names::{is_our_wrapper, may_be_std, path_of, type_arguments};
use crate::{bounds, checks, unlogged};

/// std's types that are never cheap to clone, whatever their arguments.
const COLLECTIONS: &str = "Vec VecDeque HashMap HashSet BTreeMap BTreeSet BinaryHeap LinkedList";

/// One field, with the tokens that the generated items need.
struct Part<'a> {
    field: &'a Field<'a>,
    ty: TokenStream,
    /// The type of its opening.
    opening: TokenStream,
    /// A statement that compiles only if the field may be in a tracked struct.
    demand: TokenStream,
    /// Types that must have a trait, if they are generic.
    bounds: Vec<(TokenStream, &'static str)>,
}

impl<'a> Part<'a> {
    fn new(input: &Input<'_>, field: &'a Field<'a>) -> Self {
        let (module, written) = (input.tracked_module(), &field.item.ty);
        let at = Span::call_site().located_at(written.span());
        let ty = located_at(input.resolve_self(written), at);
        let private = quote!(#module::__private);
        let cloned = |bound| (quote!(#private::Cloned<#ty>), vec![(ty.clone(), bound)]);
        let mut demand = TokenStream::new();
        let (opening, bounds) = match field.attrs.mode {
            Some(Mode::Snapshot) => cloned("Clone"),
            Some(Mode::Poison | Mode::Shared | Mode::Skip) => {
                (quote!(#private::Unsaved), Vec::new())
            }
            _ if field.attrs.mode.is_some() || is_within(written, "Box", &is_our_wrapper) => (
                quote!(<#ty as #private::Open>::__Opening),
                tracked_bounds(input, written),
            ),
            _ if input.can_probe(&ty) => {
                let named = input.with_static_lifetimes(ty.clone());
                let kind = quote! {
                    #private::Kind::<
                        { use #private::No as _; #private::IsTracked::<#named>::YES },
                        { use #private::No as _; #private::IsCopy::<#named>::YES || #private::IsCheap::<#named>::YES },
                    >
                };
                demand = quote!(#kind::accept::<#ty>(););
                (
                    quote!(<#kind as #private::Select<#ty>>::Opening),
                    Vec::new(),
                )
            }
            _ if is_within(written, "Option", &|path| may_be_std(path, "Arc Rc")) => {
                cloned("CheapClone")
            }
            _ if is_within(written, "Option Box", &|path| {
                may_be_std(path, COLLECTIONS) || is_our_wrapper(path)
            }) =>
            {
                demand = quote!(#private::Kind::<false, false>::accept::<#ty>(););
                (quote!(#private::Unsaved), Vec::new())
            }
            _ => cloned("CopyField"),
        };
        let (opening, demand) = (located_at(opening, at), located_at(demand, at));
        Self {
            field,
            ty,
            opening,
            demand,
            bounds,
        }
    }

    fn is_skipped(&self) -> bool {
        matches!(self.field.attrs.mode, Some(Mode::Skip))
    }
}

/// Whether `ty` is a path that `is_wanted`, perhaps inside some of the `wrappers`.
fn is_within(ty: &Type, wrappers: &str, is_wanted: &dyn Fn(&syn::Path) -> bool) -> bool {
    path_of(ty).is_some_and(|path| {
        let inner = type_arguments(path)
            .pop()
            .filter(|_| may_be_std(path, wrappers));
        is_wanted(path) || inner.is_some_and(|inner| is_within(inner, wrappers, is_wanted))
    })
}

/// What a tracked field needs. To ask that of a deep collection of the struct itself would be a cycle, so each
/// collection on the way to the struct is asked as if it were shallow.
fn tracked_bounds(input: &Input<'_>, ty: &Type) -> Vec<(TokenStream, &'static str)> {
    let tokens = input.resolve_self(ty);
    let Some(path) = path_of(ty).filter(|_| input.is_recursive(tokens.clone())) else {
        return vec![(tokens, "Open")];
    };
    let arguments = type_arguments(path);
    let recursive = arguments
        .iter()
        .filter(|ty| input.is_recursive(input.resolve_self(ty)));
    let mut bounds = Vec::from_iter(recursive.flat_map(|ty| tracked_bounds(input, ty)));
    if is_our_wrapper(path) {
        let (module, collection) = (input.tracked_module(), input.resolve_self(arguments[0]));
        bounds.push((quote!(#module::Tracked<#collection>), "Open"));
    }
    bounds
}

/// The struct's generics, with the bounds that its generic fields need.
fn generics(input: &Input<'_>, parts: &[Part<'_>]) -> Generics {
    let (mut generics, module) = (input.generics(), input.tracked_module());
    for name in ["Open", "Clone", "CheapClone", "CopyField"] {
        let all = parts.iter().flat_map(|part| &part.bounds);
        let types = all.filter(|(ty, bound)| *bound == name && input.is_generic(ty.clone()));
        let bound = match (name, quote::format_ident!("{name}")) {
            ("Clone", _) => quote!(::core::clone::Clone),
            (_, name) => quote!(#module::__private::#name),
        };
        let types = Vec::from_iter(types.map(|(ty, _)| generated(ty)));
        generics
            .make_where_clause()
            .predicates
            .extend(bounds::of(&types, &[], &bound));
    }
    generics
}

pub(crate) fn expand(input: &Input<'_>, fields: &[Field<'_>]) -> TokenStream {
    let parts = Vec::from_iter(fields.iter().map(|field| Part::new(input, field)));
    let (module, tracked, this) = (input.module(), input.tracked_module(), input.self_type());
    let generics = generics(input, &parts);
    let (params, arguments, where_clause) = generics.split_for_impl();
    let opening = quote!(<__UnwoundOpening #arguments as #tracked::__private::Opening<Self>>);
    let unmarked = fields
        .iter()
        .filter(|field| !matches!(field.attrs.mode, Some(Mode::Shared | Mode::Skip)));
    let warnings = unlogged::warnings(input, unmarked.map(|field| field.item));
    let (opening_items, field_checks) = (
        opening_items(input, &parts, &generics),
        field_checks(input, &parts),
    );
    let demands = parts.iter().map(|part| &part.demand);
    quote! {
        const _: () = {
            #opening_items
            #warnings

            #[automatically_derived]
            impl #params #tracked::__private::Open for #this #where_clause {
                type __Opening = __UnwoundOpening #arguments;

                #[inline]
                fn __check_fields(
                    __value: &Self,
                    __opening: ::core::option::Option<&__UnwoundOpening #arguments>,
                ) -> #module::__private::Verdict {
                    #(#demands)*
                    #field_checks
                    ::core::result::Result::Ok(())
                }
            }

            #[automatically_derived]
            impl #params #tracked::Track for #this #where_clause {}

            #[automatically_derived]
            impl #params #module::Rollback for #this #where_clause {
                type Log = #tracked::__private::TrackedLog<Self>;
                const __CHECKED: ::core::primitive::bool = #tracked::__private::TrackedLog::<Self>::CHECKED;

                #[inline]
                fn check(&self) -> #module::__private::Verdict {
                    #opening::check(::core::option::Option::None, self)
                }

                #[inline]
                fn check_changes(&self, __log: &#tracked::__private::TrackedLog<Self>) -> #module::__private::Verdict {
                    __log.check(self)
                }
            }
        };
    }
}

/// The path of the items of a field's opening.
fn path_of_opening(input: &Input<'_>, Part { opening, ty, .. }: &Part<'_>) -> TokenStream {
    let module = input.tracked_module();
    located_at(
        quote!(<#opening as #module::__private::Opening<#ty>>),
        ty.span(),
    )
}

/// Runs the checks of every field, and then the struct's own.
fn field_checks(input: &Input<'_>, parts: &[Part<'_>]) -> TokenStream {
    let mut statements = TokenStream::new();
    for (slot, part) in parts
        .iter()
        .enumerate()
        .filter(|(_, part)| !part.is_skipped())
    {
        let (opening, slot, member) = (
            path_of_opening(input, part),
            Index::from(slot),
            &part.field.member,
        );
        let value = quote!(&__value.#member);
        let (whole, own) = (
            checks::whole(input, &value),
            checks::user(input, &part.field.attrs, &value),
        );
        statements.extend(quote! {
            if #opening::IS_TRACKED {
                #opening::check(::core::option::Option::map(__opening, |__opening| &__opening.#slot), #value)?;
            } else {
                #whole
            }
            #own
        });
    }
    statements.extend(checks::user(input, &input.attrs, &quote!(__value)));
    statements
}

/// The struct of the fields' openings, and its impl, which passes each call on to them.
fn opening_items(input: &Input<'_>, parts: &[Part<'_>], generics: &Generics) -> TokenStream {
    let (module, tracked, this) = (input.module(), input.tracked_module(), input.self_type());
    let (params, arguments, where_clause) = generics.split_for_impl();
    let (vis, types) = (
        generated(&input.item.vis),
        parts.iter().map(|part| &part.opening),
    );
    let each = Vec::from_iter(parts.iter().map(|part| path_of_opening(input, part)));
    let slots = Vec::from_iter((0..parts.len()).map(Index::from));
    let members = Vec::from_iter(parts.iter().map(|part| part.field.member.to_token_stream()));
    let names = parts.iter().map(|part| part.field.name());

    let watched = Vec::from_iter(
        parts
            .iter()
            .filter(|part| !part.is_skipped())
            .map(|part| &part.ty),
    );
    let attrs = || parts.iter().map(|part| &part.field.attrs);
    let has_own_check = input.attrs.check.is_some() || attrs().any(|attrs| attrs.check.is_some());
    let has_own_poison =
        attrs().any(|attrs| matches!(attrs.mode, Some(Mode::Poison | Mode::Shared)));
    let untracked = (parts
        .iter()
        .zip(&each)
        .filter(|(part, _)| !part.is_skipped()))
    .map(|(_, each)| each);
    let (bool, option, private) = (
        quote!(::core::primitive::bool),
        quote!(::core::option::Option),
        quote!(#module::__private),
    );
    let has_plain_checks = quote!(({
        use #private::NoCheck as _;
        #has_own_check #(|| !#untracked::IS_TRACKED
            && (#private::Probe::<#watched>::__CHECKED || #private::NoLog::<#watched>::__CHECKED))*
    }));
    quote! {
        #[doc(hidden)]
        #vis struct __UnwoundOpening #generics (#(#types,)* ::core::marker::PhantomData<fn() -> #this>) #where_clause;

        #[automatically_derived]
        impl #params #tracked::__private::Opening<#this> for __UnwoundOpening #arguments #where_clause {
            const IS_TRACKED: #bool = true;
            const OWNS: #bool = false #(|| #each::OWNS)*;
            const HAS_COLLECTIONS: #bool = false #(|| #each::HAS_COLLECTIONS)*;
            const HAS_CHECKS: #bool = #has_plain_checks #(|| #each::HAS_CHECKS)*;
            const POISONS: #bool = {
                use #private::NoCheck as _;
                #has_own_poison #(|| #each::POISONS)* #(|| #private::Probe::<#watched>::__POISONS)*
            };

            #[inline]
            fn open(__value: &mut #this) -> Self {
                Self(#(#each::open(&mut __value.#members),)* ::core::marker::PhantomData)
            }

            #[inline]
            fn restore(&mut self, __value: &mut #this, __round: &mut #private::Round) {
                #(__round.field = #names; #each::restore(&mut self.#slots, &mut __value.#members, __round);)*
            }

            #[inline]
            fn commit(mut __opening: #option<&mut Self>, __value: &mut #this, __commit: &mut #private::Commit) {
                #(#each::commit(
                    match &mut __opening {
                        #option::Some(__opening) => #option::Some(&mut __opening.#slots),
                        #option::None => #option::None,
                    },
                    &mut __value.#members,
                    __commit,
                );)*
            }

            #[inline]
            fn check(__opening: #option<&Self>, __value: &#this) -> #private::Verdict {
                <#this as #tracked::__private::Open>::__check_fields(__value, __opening)
            }

            #[inline]
            fn is_torn(&self) -> #bool {
                false #(|| #each::is_torn(&self.#slots))*
            }

            #[inline]
            fn may_refuse(&self) -> #bool {
                #has_plain_checks #(|| #each::may_refuse(&self.#slots))*
            }

            #[inline]
            fn hand_over(__value: &mut #this, __clone: &mut #this) {
                #(#each::hand_over(&mut __value.#members, &mut __clone.#members);)*
            }

            #[inline]
            fn count(__value: &#this, __enough: ::core::primitive::usize) -> ::core::primitive::usize {
                0 #(+ #each::count(&__value.#members, __enough))*
            }

            #[inline]
            fn reaches_poison(__seen: &mut #tracked::__private::TypesSeen) -> #bool {
                <Self as #tracked::__private::Opening<#this>>::POISONS #(|| #each::reaches_poison(__seen))*
            }
        }
    }
}
