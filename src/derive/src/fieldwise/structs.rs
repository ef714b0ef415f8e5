//! What is particular to a struct.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Index, Member};

use super::parts::{self, Part};
use super::{Generator, LogBodies};
use crate::input::{Field, Input};

pub(crate) fn expand(input: &Input<'_>, fields: &[Field<'_>]) -> TokenStream {
    let parts = Vec::from_iter(fields.iter().enumerate().map(|(slot, field)| {
        let (member, slot) = (&field.member, Index::from(slot));
        let finders = quote! {(
            |__value| ::core::option::Option::Some(&__value.#member),
            |__log| ::core::option::Option::Some(&__log.#slot),
        )};
        Part::new(input, field, slot, quote!(__value.#member), finders)
    }));
    let generator = Generator::new(input, parts.iter().collect());
    let (module, view, generics) = (&generator.module, &generator.view, &generator.generics);
    let (_, arguments, where_clause) = generics.split_for_impl();

    // With no other field, the view needs one that uses its lifetime.
    let marker = parts
        .is_empty()
        .then(|| quote!(__edit: ::core::marker::PhantomData));
    let (head, declarations) = (
        generator.view_head(quote!(struct)),
        parts.iter().map(Part::declaration),
    );
    let body = match (fields.first().map(|field| &field.member), &marker) {
        (Some(Member::Unnamed(_)), _) => quote!((#(#declarations),*) #where_clause;),
        (_, Some(marker)) => quote!(#where_clause { #marker<&'__edit ()> }),
        _ => quote!(#where_clause { #(#declarations,)* }),
    };

    let edits = parts.iter().map(Part::edit);
    let log = generator.log(LogBodies {
        slots: parts.iter().map(|part| part.log.clone()).collect(),
        is_empty: parts::is_empty(&parts),
        undo: parts::undo(&parts),
        absorb: parts::absorb(&parts),
        view: quote!(#view { #(#edits,)* #marker }),
        more: parts::tracked_steps(input, &parts),
    });
    let written = parts::check_written(&parts);
    let rollback = generator.rollback_impl(
        quote!(type Log = #module::Replaceable<Self, __UnwoundLog #arguments>;),
        |within| parts::check_all(&parts, within),
        quote!(__log.check_pieces(self, |__value, __log| { #written ::core::result::Result::Ok(()) })?;),
    );
    quote! {
        #head #body
        const _: () = {
            #log
            #rollback
        };
    }
}
