//! The output for a struct that is undone field by field: its view, its log and its `Rollback`.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Generics, Ident, Index, Member, parse_quote};

use crate::attrs::Mode;
use crate::checks;
use crate::input::{Field, Input};

/// One field, with the tokens that the generated items need.
struct Part<'a> {
    field: &'a Field<'a>,
    member: &'a Member,
    /// Its position in the log.
    slot: Index,
    ty: TokenStream,
    log: TokenStream,
}

struct Generator<'a> {
    input: &'a Input<'a>,
    parts: Vec<Part<'a>>,
    module: TokenStream,
    this: TokenStream,
    view: Ident,
    /// The struct's own, with a `Rollback` bound for each generic field that needs one.
    generics: Generics,
}

pub(crate) fn expand(input: &Input<'_>, fields: &[Field<'_>]) -> TokenStream {
    let generator = Generator::new(input, fields);
    let (view, log) = (generator.view_struct(), generator.log());
    let rollback = generator.rollback_impl();
    quote! {
        #view
        const _: () = {
            #log
            #rollback
        };
    }
}

impl<'a> Generator<'a> {
    fn new(input: &'a Input<'a>, fields: &'a [Field<'a>]) -> Self {
        let module = input.module();
        let (own, own_where) = (&input.item.generics, &input.item.generics.where_clause);
        let (own, own_where) = (input.resolve_self(own), input.resolve_self(own_where));
        let mut generics: Generics = parse_quote!(#own);
        generics.where_clause = parse_quote!(#own_where);

        let mut parts = Vec::new();
        for (slot, field) in fields.iter().enumerate() {
            let ty = input.resolve_self(&field.item.ty);
            let log = match field.attrs.mode {
                Some(Mode::Snapshot) => quote!(#module::Snapshot<#ty>),
                Some(Mode::Poison) => quote!(#module::Poison),
                Some(Mode::Skip) => quote!(#module::Skip),
                None => {
                    if input.is_generic(ty.clone()) {
                        let bound = parse_quote!(#ty: #module::Rollback);
                        generics.make_where_clause().predicates.push(bound);
                    }
                    quote_spanned!(field.item.ty.span()=> <#ty as #module::Rollback>::Log)
                }
            };
            let (member, slot) = (&field.member, slot.into());
            parts.push(Part {
                field,
                member,
                slot,
                ty,
                log,
            });
        }

        let default_view = || format_ident!("{}Fields", input.item.ident.unraw());
        let view = input.attrs.view.clone().unwrap_or_else(default_view);
        let this = input.self_type();
        Self {
            input,
            parts,
            module,
            this,
            view,
            generics,
        }
    }

    fn view_generics(&self) -> Generics {
        let mut generics = self.generics.clone();
        generics.params.insert(0, parse_quote!('__edit));
        generics
    }

    /// The view's last field, if it has no other that uses its lifetime.
    fn view_marker(&self) -> Option<Ident> {
        self.parts.is_empty().then(|| format_ident!("__edit"))
    }

    fn view_struct(&self) -> TokenStream {
        let Self { module, view, .. } = self;
        let (item, generics) = (self.input.item, self.view_generics());
        let (vis, where_clause) = (&item.vis, &generics.where_clause);
        let fields = self.parts.iter().map(|part| {
            let Part {
                ty, log, member, ..
            } = part;
            let (vis, name) = (&part.field.item.vis, part.field.item.ident.iter());
            let doc = format!("The field `{}`.", member.to_token_stream());
            quote!(#[doc = #doc] #vis #(#name:)* #module::Edit<'__edit, #ty, #log>)
        });
        let body = match self.parts.first().map(|part| part.member) {
            Some(Member::Unnamed(_)) => quote!((#(#fields),*) #where_clause;),
            _ => {
                let marker = self.view_marker().into_iter();
                let marker = quote!(#(#marker: ::core::marker::PhantomData<&'__edit ()>)*);
                quote!(#where_clause { #(#fields,)* #marker })
            }
        };
        let doc = format!(
            "One `Edit` for each field of `{}`, from `fields()`.",
            item.ident
        );
        let open = (item.attrs.iter()).filter(|attr| attr.path().is_ident("non_exhaustive"));
        let quiet = quiet();
        quote! {
            #[doc = #doc]
            #(#open)*
            #quiet
            #vis struct #view #generics #body
        }
    }

    fn log(&self) -> TokenStream {
        let Self {
            module,
            this,
            view,
            generics,
            parts,
            ..
        } = self;
        let (params, arguments, where_clause) = generics.split_for_impl();
        let view_generics = self.view_generics();
        let (_, view_arguments, _) = view_generics.split_for_impl();
        let (vis, marker) = (&self.input.item.vis, self.view_marker().into_iter());
        let logs: Vec<_> = parts.iter().map(|part| &part.log).collect();
        let slots: Vec<_> = parts.iter().map(|part| &part.slot).collect();
        let members: Vec<_> = parts.iter().map(|part| part.member).collect();
        let each: Vec<_> = (parts.iter())
            .map(|Part { ty, log, .. }| quote!(<#log as #module::Log<#ty>>))
            .collect();
        let quiet = quiet();
        quote! {
            #[doc(hidden)]
            #quiet
            #vis struct __UnwoundLog #generics (
                #(#logs,)*
                ::core::marker::PhantomData<fn() -> #this>,
            ) #where_clause;

            #[automatically_derived]
            impl #params ::core::default::Default for __UnwoundLog #arguments #where_clause {
                #[inline(always)]
                fn default() -> Self {
                    Self(
                        #(<#logs as ::core::default::Default>::default(),)*
                        ::core::marker::PhantomData,
                    )
                }
            }

            #[automatically_derived]
            impl #params #module::Log<#this> for __UnwoundLog #arguments #where_clause {
                #[inline(always)]
                fn is_empty(&self) -> ::core::primitive::bool {
                    true #(&& #each::is_empty(&self.#slots))*
                }

                #[inline(always)]
                fn needs_drop(&self) -> ::core::primitive::bool {
                    false #(|| #each::needs_drop(&self.#slots))*
                }

                #[inline]
                fn undo(&mut self, __value: &mut #this)
                    -> ::core::result::Result<(), #module::UndoError>
                {
                    // Every field is undone, even after one that cannot be.
                    ::core::result::Result::Ok(())
                        #(.and(#each::undo(&mut self.#slots, &mut __value.#members)))*
                }

                fn absorb(&mut self, __later: Self) {
                    #(#each::absorb(&mut self.#slots, __later.#slots);)*
                }

                fn expose(&mut self) {
                    #(#each::expose(&mut self.#slots);)*
                }
            }

            #[automatically_derived]
            impl #params #module::View for __UnwoundLog #arguments #where_clause {
                type Value = #this;
                type Fields<'__edit> = #view #view_arguments where Self: '__edit;

                #[inline(always)]
                fn view<'__edit>(
                    &'__edit mut self,
                    __value: &'__edit mut #this,
                    __scope: #module::Scope<'__edit>,
                ) -> Self::Fields<'__edit> {
                    #view {
                        #(#members: __scope.edit(&mut __value.#members, &mut self.#slots),)*
                        #(#marker: ::core::marker::PhantomData)*
                    }
                }
            }
        }
    }

    fn rollback_impl(&self) -> TokenStream {
        let Self {
            input,
            module,
            this,
            generics,
            parts,
            ..
        } = self;
        let (params, arguments, where_clause) = generics.split_for_impl();
        let own = checks::user(input, &input.attrs, &quote!(self));
        let (mut whole, mut written) = (TokenStream::new(), TokenStream::new());
        for Part {
            field,
            member,
            slot,
            ty,
            log,
        } in parts
        {
            let value = quote!(&self.#member);
            let user = checks::user(input, &field.attrs, &value);
            let all = checks::whole(input, &value);
            let changed = match field.attrs.mode {
                Some(Mode::Skip) => continue,
                Some(_) => all.clone(),
                None => quote!(<#ty as #module::Rollback>::check_changes(#value, &__log.#slot)?;),
            };
            whole.extend(quote!(#all #user));
            written.extend(quote! {
                if !<#log as #module::Log<#ty>>::is_empty(&__log.#slot) { #changed #user }
            });
        }
        let check = checks::method(input, &quote!(check(&self)), &quote!(#whole #own));
        let changes = quote! {
            __log.check_pieces(#[inline(always)] |__log| { #written ::core::result::Result::Ok(()) })?;
            if __log.is_replaced() {
                return <Self as #module::Rollback>::check(self);
            }
            #own
        };
        let signature = quote!(check_changes(&self, __log: &Self::Log));
        let check_changes = checks::method(input, &signature, &changes);
        quote! {
            #[automatically_derived]
            impl #params #module::Rollback for #this #where_clause {
                type Log = #module::__private::Replaceable<Self, __UnwoundLog #arguments>;
                #check
                #check_changes
            }
        }
    }
}

/// The user cannot mend these in a struct that they did not write.
fn quiet() -> TokenStream {
    quote!(#[allow(dead_code, private_bounds, non_snake_case, clippy::type_complexity)])
}
