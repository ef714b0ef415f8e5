//! What is particular to an enum with `#[rollback(fields)]`.
//!
//! Its `Rollback::Log` is a `Snapshot`, which keeps the log that is written here in its parts. A variant's
//! logs are boxed when it is first viewed, so the other variants cost one word each.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Fields, Index};

use super::parts::{self, Part};
use super::{Generator, LogBodies, non_exhaustive};
use crate::input::{Input, Variant};
use crate::spans::generated;

/// One variant, with the tokens that the generated items need.
struct Arm<'a> {
    variant: &'a syn::Variant,
    /// Matches the variant, and binds its fields.
    pattern: TokenStream,
    /// The position of its tuple of logs.
    slot: Index,
    parts: Vec<Part<'a>>,
}

impl<'a> Arm<'a> {
    fn new(input: &'a Input<'a>, variant: &'a Variant<'a>, slot: Index) -> Self {
        let (this, name) = (generated(&input.item.ident), generated(&variant.item.ident));
        let (mut bindings, mut parts) = (Vec::new(), Vec::new());
        for (nth, field) in variant.fields.iter().enumerate() {
            let (member, binding, nth) = (
                &field.member,
                format_ident!("__field{nth}"),
                Index::from(nth),
            );
            let finders = quote! {(
                |__value| match __value {
                    #this::#name { #member: __field, .. } => ::core::option::Option::Some(__field),
                    _ => ::core::option::Option::None,
                },
                |__log| ::core::option::Option::Some(&__log.#slot.as_deref()?.#nth),
            )};
            bindings.push(quote!(#member: #binding));
            parts.push(Part::new(input, field, nth, quote!(*#binding), finders));
        }
        Self {
            variant: variant.item,
            pattern: quote!(#this::#name { #(#bindings),* }),
            slot,
            parts,
        }
    }

    /// Its declaration in the view.
    fn declaration(&self) -> TokenStream {
        let (name, open) = (
            generated(&self.variant.ident),
            non_exhaustive(&self.variant.attrs),
        );
        let fields = self.parts.iter().map(Part::declaration);
        let fields = match self.variant.fields {
            Fields::Named(_) => quote!({ #(#fields),* }),
            Fields::Unnamed(_) => quote!((#(#fields),*)),
            Fields::Unit => TokenStream::new(),
        };
        let doc = format!("The variant `{}`.", self.variant.ident);
        quote!(#[doc = #doc] #open #name #fields)
    }

    /// The arm of a `match` on the value that makes the view.
    fn view(&self, generator: &Generator<'_>) -> TokenStream {
        let (pattern, slot, parts) = (&self.pattern, &self.slot, &self.parts);
        let Generator { module, view, .. } = generator;
        let (name, edits) = (generated(&self.variant.ident), parts.iter().map(Part::edit));
        let defaults = parts
            .iter()
            .map(|_| quote!(::core::default::Default::default()));
        let logs = (!parts.is_empty()).then(|| quote! {
            let __log = __log.#slot.get_or_insert_with(|| #module::__private::Box::new((#(#defaults,)*)));
        });
        quote!(#pattern => { #logs #view::#name { #(#edits),* } })
    }
}

fn log_bodies(generator: &Generator<'_>, arms: &[Arm<'_>]) -> LogBodies {
    let module = &generator.module;
    let views = arms.iter().map(|arm| arm.view(generator));
    // A reference to an enum with no variants cannot be matched, so this looks through it.
    let star = arms.is_empty().then(|| quote!(*));
    let mut bodies = LogBodies {
        slots: Vec::new(),
        is_empty: quote!(true),
        undo: TokenStream::new(),
        absorb: TokenStream::new(),
        view: quote!(match #star __value { #(#views)* }),
        more: TokenStream::new(),
    };
    for arm in arms {
        let (pattern, slot, parts) = (&arm.pattern, &arm.slot, &arm.parts);
        let logs = parts.iter().map(|part| &part.log);
        (bodies.slots).push(quote!(::core::option::Option<#module::__private::Box<(#(#logs,)*)>>));
        if parts.is_empty() {
            continue;
        }
        let (is_empty, undo, absorb) = (
            parts::is_empty(parts),
            parts::undo(parts),
            parts::absorb(parts),
        );
        (bodies.is_empty).extend(quote!(&& __log.#slot.as_deref().is_none_or(|__log| #is_empty)));
        bodies.undo.extend(quote! {
            if let ::core::option::Option::Some(__log) = &mut __log.#slot {
                match &mut *__value {
                    #pattern => { #undo }
                    _ if #is_empty => {}
                    _ => __outcome = ::core::result::Result::Err(#module::__private::wrong_variant()),
                }
            }
        });
        bodies.absorb.extend(quote! {
            match (&mut __log.#slot, &mut __later.#slot) {
                (::core::option::Option::Some(__log), ::core::option::Option::Some(__later)) => { #absorb }
                (__log @ ::core::option::Option::None, __later) => *__log = __later.take(),
                _ => {}
            }
        });
    }
    bodies
}

/// A statement that runs one of `arms`. An enum with no variants has nothing to check.
fn check_variant(arms: impl ExactSizeIterator<Item = TokenStream>) -> Option<TokenStream> {
    (arms.len() > 0).then(|| quote!(match __value { #(#arms)* }))
}

pub(crate) fn expand(input: &Input<'_>, variants: &[Variant<'_>]) -> TokenStream {
    let arms = variants.iter().enumerate();
    let arms = Vec::from_iter(arms.map(|(slot, variant)| Arm::new(input, variant, slot.into())));
    let generator = Generator::new(input, arms.iter().flat_map(|arm| &arm.parts).collect());
    let (module, this, generics) = (&generator.module, &generator.this, &generator.generics);
    let (params, arguments, where_clause) = generics.split_for_impl();

    // With no field, the view needs a variant that uses its lifetime. A `match` may leave this one out.
    let marker = generator.parts.is_empty().then(|| {
        quote! {
            #[doc(hidden)]
            __Never(::core::convert::Infallible, ::core::marker::PhantomData<&'__edit ()>)
        }
    });
    let (head, declarations) = (
        generator.view_head(quote!(enum)),
        arms.iter().map(Arm::declaration),
    );

    let log = generator.log(log_bodies(&generator, &arms));
    let check_written = check_variant(arms.iter().map(|arm| {
        let (pattern, slot, checks) = (&arm.pattern, &arm.slot, parts::check_written(&arm.parts));
        quote!(#pattern => if let ::core::option::Option::Some(__log) = &self.#slot { #checks })
    }));
    let check_all = |within| {
        check_variant(arms.iter().map(|Arm { pattern, parts, .. }| {
            let checks = parts::check_all(parts, within);
            quote!(#pattern => { #checks })
        }))
        .unwrap_or_default()
    };
    let items = quote! {
        type Log = #module::Snapshot<Self>;
        const __POISONS_WHEN_LENT: ::core::primitive::bool =
            <__UnwoundLog #arguments as #module::Log<Self>>::__POISONS;
    };
    let rollback = generator.rollback_impl(items, check_all, quote!(__log.check_parts(self)?;));
    quote! {
        #head #where_clause { #(#declarations,)* #marker }
        const _: () = {
            #log
            #rollback

            #[automatically_derived]
            impl #params #module::__private::CheckedLog<#this> for __UnwoundLog #arguments #where_clause {
                #[inline]
                fn check(&self, __value: &#this) -> #module::__private::Verdict {
                    #check_written
                    ::core::result::Result::Ok(())
                }
            }

            #[automatically_derived]
            impl #params #module::__private::HasFields for #this #where_clause {
                type FieldsLog = __UnwoundLog #arguments;
            }
        };
    }
}
