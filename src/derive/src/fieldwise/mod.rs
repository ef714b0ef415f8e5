//! The output for a type that is undone field by field: its view, its log and its `Rollback`.
//!
//! A struct's log is a tuple struct of its fields' logs. An enum's has one such tuple for each variant.
//! So `parts.rs` writes the statements for one list of fields, which the other two files put in place.

mod enums;
mod parts;
mod structs;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{Attribute, Generics, Index, parse_quote};

use crate::attrs::Mode;
use crate::checks::Within;
use crate::input::Input;
use crate::spans::generated;
use crate::{bounds, checks, unlogged};
pub(crate) use enums::expand as expand_enum;
use parts::{Part, by_type};
pub(crate) use structs::expand as expand_struct;

struct Generator<'a> {
    input: &'a Input<'a>,
    /// The fields, of all the variants.
    parts: Vec<&'a Part<'a>>,
    module: TokenStream,
    this: TokenStream,
    view: TokenStream,
    /// The type's own, with a `Rollback` bound for each generic field that needs one.
    generics: Generics,
    /// Whether there is any such bound.
    has_bounds: bool,
}

/// What differs between the logs of a struct and of an enum. The bodies may name `__log`, `__value`,
/// `__later`, `__outcome` and `__scope`.
struct LogBodies {
    /// The types of the log's fields.
    slots: Vec<TokenStream>,
    is_empty: TokenStream,
    undo: TokenStream,
    absorb: TokenStream,
    view: TokenStream,
    /// Further items of the impl of `Log`.
    more: TokenStream,
}

impl<'a> Generator<'a> {
    fn new(input: &'a Input<'a>, parts: Vec<&'a Part<'a>>) -> Self {
        let module = input.module();
        let mut generics = input.generics();

        let (mut generic_types, mut others) = (Vec::new(), Vec::new());
        for Part { field, ty, .. } in &parts {
            match field.attrs.mode {
                None if input.is_generic(ty.clone()) => generic_types.push(ty.clone()),
                None | Some(Mode::Skip) => {}
                Some(_) => others.push(ty.clone()),
            }
        }
        let bounds = bounds::of(&generic_types, &others, &quote!(#module::Rollback));
        generics.make_where_clause().predicates.extend(bounds);

        let default_view = || format_ident!("{}Fields", input.item.ident.unraw());
        let view = generated(input.attrs.view.clone().unwrap_or_else(default_view));
        let this = input.self_type();
        Self {
            input,
            parts,
            module,
            this,
            view,
            generics,
            has_bounds: !generic_types.is_empty(),
        }
    }

    fn view_generics(&self) -> Generics {
        let mut generics = self.generics.clone();
        generics.params.insert(0, parse_quote!('__edit));
        generics
    }

    /// The view's declaration, as far as its generics.
    fn view_head(&self, keyword: TokenStream) -> TokenStream {
        let (item, view, generics) = (self.input.item, &self.view, self.view_generics());
        let (vis, open) = (generated(&item.vis), non_exhaustive(&item.attrs));
        let doc = format!(
            "One `Edit` for each field of `{}`, from `fields()`.",
            item.ident
        );
        quote!(#[doc = #doc] #open #vis #keyword #view #generics)
    }

    /// Whether a plain `&mut` to the value reaches a `poison` or `shared` field.
    fn poisons(&self) -> TokenStream {
        let (module, each) = (&self.module, self.parts.iter().map(|part| part.poisons()));
        quote!({
            use #module::__private::NoCheck as _;
            false #(|| #each)*
        })
    }

    /// Every method is `#[inline]`, so that it is compiled only if the program uses it.
    ///
    /// The log has only the type's own generic parameters. If it were generic over the fields' logs,
    /// their lifetimes would show, and rustc could not prove an async transaction `Send`.
    fn log(&self, bodies: LogBodies) -> TokenStream {
        let (module, this, generics) = (&self.module, &self.this, &self.generics);
        let LogBodies {
            slots,
            is_empty,
            undo,
            absorb,
            view,
            more,
        } = bodies;
        let each = self
            .parts
            .iter()
            .map(|Part { log, ty, .. }| quote!(<#log as #module::Log<#ty>>));
        let check_all = by_type(self.parts.iter().copied()).into_iter().map(|alike| {
            let (Part { ty, log, .. }, finders) = (alike[0], alike.iter().map(|part| &part.finders));
            quote! {
                #module::__private::check_all_in_fields::<#this, Self, #ty, #log>(__logs, __values, &[
                    #(#finders),*
                ])?;
            }
        });
        let (params, arguments, where_clause) = generics.split_for_impl();
        let (numbers, last) = ((0..slots.len()).map(Index::from), Index::from(slots.len()));
        let (view_name, view_generics) = (&self.view, self.view_generics());
        let (_, view_arguments, _) = view_generics.split_for_impl();
        let (vis, poisons) = (generated(&self.input.item.vis), self.poisons());
        quote! {
            #[doc(hidden)]
            #vis struct __UnwoundLog #generics (
                #(#slots,)*
                ::core::marker::PhantomData<fn() -> #this>,
            ) #where_clause;

            #[automatically_derived]
            impl #params ::core::default::Default for __UnwoundLog #arguments #where_clause {
                #[inline]
                fn default() -> Self {
                    Self {
                        #(#numbers: ::core::default::Default::default(),)*
                        #last: ::core::marker::PhantomData,
                    }
                }
            }

            #[automatically_derived]
            impl #params #module::Log<#this> for __UnwoundLog #arguments #where_clause {
                const __FOREIGN: ::core::primitive::bool = false #(|| #each::__FOREIGN)*;
                const __POISONS: ::core::primitive::bool = #poisons;
                #more

                #[inline]
                fn is_empty(&self) -> ::core::primitive::bool {
                    let __log = self;
                    #is_empty
                }

                #[inline]
                fn undo(&mut self, __value: &mut #this)
                    -> ::core::result::Result<(), #module::UndoError>
                {
                    let (__log, mut __outcome) = (self, ::core::result::Result::Ok(()));
                    #undo
                    __outcome
                }

                #[inline]
                fn absorb(&mut self, mut __later: Self) {
                    #module::Log::<#this>::__absorb(self, &mut __later);
                }

                #[inline]
                fn __absorb(&mut self, __later: &mut Self) {
                    let __log = self;
                    #absorb
                }

                #[inline]
                fn __check_all(__logs: &[&Self], __values: #module::__private::Each<'_, #this>)
                    -> #module::__private::Verdict
                {
                    #(#check_all)*
                    ::core::result::Result::Ok(())
                }
            }

            #[automatically_derived]
            impl #params #module::View for __UnwoundLog #arguments #where_clause {
                type Value = #this;
                type Fields<'__edit> = #view_name #view_arguments where Self: '__edit;

                #[inline]
                fn view<'__edit>(
                    &'__edit mut self,
                    __value: &'__edit mut #this,
                    __scope: #module::Scope<'__edit>,
                ) -> Self::Fields<'__edit> {
                    use #module::__private::NoCheck as _;
                    let __log = self;
                    #view
                }
            }
        }
    }

    /// `items` name the log. `check_all` checks every field of `__value`, and `check_written` checks
    /// those of `self` that `__log` says were written.
    fn rollback_impl(
        &self,
        items: TokenStream,
        check_all: impl Fn(Within) -> TokenStream,
        check_written: TokenStream,
    ) -> TokenStream {
        let (input, module, this, parts) = (self.input, &self.module, &self.this, &self.parts);
        let (params, _, where_clause) = self.generics.split_for_impl();
        let own = checks::user(input, &input.attrs, &quote!(self));
        let unmarked = (parts.iter().map(|part| part.field))
            .filter(|field| !matches!(field.attrs.mode, Some(Mode::Shared | Mode::Skip)));
        let warnings = unlogged::warnings(input, unmarked.map(|field| field.item));
        let demands = parts.iter().map(|part| part.demand_log());
        let all = check_all(Within::Rollback);
        let statements = quote! {
            use #module::__private::Unshared as _;
            #(#demands)*
            let __value = self;
            #all
            #own
        };
        let check = checks::method(input, &quote!(check(&self)), &statements);
        let statements = quote! {
            #check_written
            if __log.is_replaced() {
                return <Self as #module::Rollback>::check(self);
            }
            #own
        };
        let signature = quote!(check_changes(&self, __log: &<Self as #module::Rollback>::Log));
        let check_changes = checks::method(input, &signature, &statements);
        let watched = parts.iter().filter(|part| !part.is_skipped());
        let has_own = input.attrs.check.is_some()
            || parts.iter().any(|part| part.field.attrs.check.is_some());
        let checked =
            |within| checks::constant(input, within, has_own, watched.clone().map(|part| &part.ty));
        let without_log = self.has_bounds.then(|| {
            let (params, _, where_clause) = input.item.generics.split_for_impl();
            let (checked, all) = (checked(Within::Checks), check_all(Within::Checks));
            let own = checks::user_if_present(input);
            let check = checks::method(
                input,
                &quote!(__check_without_log(&self)),
                &quote!(let __value = self; #all #own),
            );
            quote! {
                #[automatically_derived]
                impl #params #module::__private::Checks for #this #where_clause {
                    #checked
                    #check
                }
            }
        });
        let checked = checked(Within::Rollback);
        quote! {
            #without_log
            #warnings

            #[automatically_derived]
            impl #params #module::Rollback for #this #where_clause {
                #items
                #checked
                #check
                #check_changes
            }
        }
    }
}

/// The attribute `non_exhaustive`, if it is among `attrs`.
fn non_exhaustive(attrs: &[Attribute]) -> TokenStream {
    let open = (attrs.iter()).filter(|attr| attr.path().is_ident("non_exhaustive"));
    quote!(#(#open)*)
}
