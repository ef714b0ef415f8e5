//! The output for a struct that is undone field by field: its view, its log and its `Rollback`.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Generics, Ident, Index, Member, parse_quote};

use crate::attrs::Mode;
use crate::input::{Field, Input};
use crate::spans::{generated, located_at};
use crate::{bounds, checks, unlogged};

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
    view: TokenStream,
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

        let (mut parts, mut generic_types) = (Vec::new(), Vec::new());
        for (slot, field) in fields.iter().enumerate() {
            let at = Span::call_site().located_at(field.item.ty.span());
            let ty = located_at(input.resolve_self(&field.item.ty), at);
            let log = match &field.attrs.mode {
                Some(Mode::Manual) => quote!(#module::Manual<#ty>),
                Some(Mode::Log(log)) => input.resolve_self(log),
                Some(Mode::Snapshot) => quote!(#module::Snapshot<#ty>),
                Some(Mode::Poison | Mode::Shared) => quote!(#module::Poison),
                Some(Mode::Skip) => quote!(#module::Skip),
                None => {
                    generic_types.extend(input.is_generic(ty.clone()).then(|| ty.clone()));
                    as_rollback(input, &ty, quote!(Log))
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

        let is_probed =
            |part: &&Part<'_>| !matches!(part.field.attrs.mode, None | Some(Mode::Skip));
        let others = Vec::from_iter(parts.iter().filter(is_probed).map(|part| part.ty.clone()));
        let bounds = bounds::of(&generic_types, &others, &module);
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
        }
    }

    /// The fields, in groups whose types and logs are written alike.
    fn parts_by_type(&self) -> Vec<Vec<&Part<'a>>> {
        let mut groups: Vec<(String, Vec<_>)> = Vec::new();
        for part in &self.parts {
            let text = format!("{} {}", part.ty, part.log);
            match groups.iter_mut().find(|(other, _)| *other == text) {
                Some((_, alike)) => alike.push(part),
                None => groups.push((text, vec![part])),
            }
        }
        groups.into_iter().map(|(_, alike)| alike).collect()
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
        let (vis, where_clause) = (generated(&item.vis), &generics.where_clause);
        let fields = self.parts.iter().map(|part| {
            let Part {
                ty, log, member, ..
            } = part;
            let vis = generated(&part.field.item.vis);
            let name = part.field.item.ident.iter().map(generated);
            let doc = format!("The field `{}`.", member.to_token_stream());
            let edit = match part.field.attrs.mode {
                Some(Mode::Shared) => quote!(#module::SharedEdit<'__edit, #ty>),
                _ => quote!(#module::Edit<'__edit, #ty, #log>),
            };
            let edit = located_at(edit, ty.span());
            quote!(#[doc = #doc] #vis #(#name:)* #edit)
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
        quote! {
            #[doc = #doc]
            #(#open)*
            #vis struct #view #generics #body
        }
    }

    /// Every method is `#[inline]`, so that it is compiled only if the program uses it.
    ///
    /// The log has only the struct's own generic parameters. If it were generic over the fields' logs,
    /// their lifetimes would show, and rustc could not prove an async transaction `Send`.
    fn log(&self) -> TokenStream {
        let Self {
            module,
            this,
            view,
            parts,
            ..
        } = self;
        let logs: Vec<_> = parts.iter().map(|part| &part.log).collect();
        let slots: Vec<_> = parts.iter().map(|part| &part.slot).collect();
        let members: Vec<_> = parts.iter().map(|part| part.member).collect();
        let types: Vec<_> = parts.iter().map(|part| &part.ty).collect();
        let each: Vec<_> = (logs.iter().zip(&types))
            .map(|(log, ty)| quote!(<#log as #module::Log<#ty>>))
            .collect();
        let edits = parts.iter().map(
            |Part {
                 field,
                 member,
                 slot,
                 ..
             }| {
                let edit = quote!(__scope.edit(&mut __value.#member, &mut self.#slot));
                match field.attrs.mode {
                    Some(Mode::Shared) => quote!(#module::__private::share(#edit)),
                    _ => edit,
                }
            },
        );
        let check_all = self.parts_by_type().into_iter().map(|alike| {
            let (Part { ty, log, .. }, members, slots) = (alike[0], members_of(&alike), slots_of(&alike));
            quote! {
                #module::__private::check_all_in_fields::<#this, Self, #ty, #log>(__logs, __values, &[
                    #((|__value| &__value.#members, |__log| &__log.#slots)),*
                ])?;
            }
        });
        let (params, arguments, where_clause) = self.generics.split_for_impl();
        let (generics, last) = (&self.generics, Index::from(parts.len()));
        let view_generics = self.view_generics();
        let (_, view_arguments, _) = view_generics.split_for_impl();
        let (vis, marker) = (
            generated(&self.input.item.vis),
            self.view_marker().into_iter(),
        );
        quote! {
            #[doc(hidden)]
            #vis struct __UnwoundLog #generics (
                #(#logs,)*
                ::core::marker::PhantomData<fn() -> #this>,
            ) #where_clause;

            #[automatically_derived]
            impl #params ::core::default::Default for __UnwoundLog #arguments #where_clause {
                #[inline]
                fn default() -> Self {
                    Self {
                        #(#slots: ::core::default::Default::default(),)*
                        #last: ::core::marker::PhantomData,
                    }
                }
            }

            #[automatically_derived]
            impl #params #module::Log<#this> for __UnwoundLog #arguments #where_clause {
                const __FOREIGN: ::core::primitive::bool = false #(|| #each::__FOREIGN)*;
                const __POISONS: ::core::primitive::bool = false #(|| #each::__POISONS)*;

                #[inline]
                fn is_empty(&self) -> ::core::primitive::bool {
                    true #(&& #module::Log::<#types>::is_empty(&self.#slots))*
                }

                #[inline]
                fn undo(&mut self, __value: &mut #this)
                    -> ::core::result::Result<(), #module::UndoError>
                {
                    let mut __outcome = ::core::result::Result::Ok(());
                    #(#module::__private::undo_part(&mut self.#slots, &mut __value.#members, &mut __outcome);)*
                    __outcome
                }

                #[inline]
                fn absorb(&mut self, mut __later: Self) {
                    #module::Log::<#this>::__absorb(self, &mut __later);
                }

                #[inline]
                fn __absorb(&mut self, __later: &mut Self) {
                    #(#module::Log::<#types>::__absorb(&mut self.#slots, &mut __later.#slots);)*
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
                type Fields<'__edit> = #view #view_arguments where Self: '__edit;

                #[inline]
                fn view<'__edit>(
                    &'__edit mut self,
                    __value: &'__edit mut #this,
                    __scope: #module::Scope<'__edit>,
                ) -> Self::Fields<'__edit> {
                    #view {
                        #(#members: #edits,)*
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
            ..
        } in parts
        {
            let value = quote!(&__value.#member);
            let user = checks::user(input, &field.attrs, &value);
            let all = checks::whole(input, &value);
            let changed = match field.attrs.mode {
                Some(Mode::Skip) => continue,
                Some(Mode::Snapshot) => quote!(__log.#slot.check_parts(#value)?; #all),
                Some(_) => all.clone(),
                None => {
                    let check = as_rollback(input, ty, quote!(check_changes));
                    quote!(#check(#value, &__log.#slot)?;)
                }
            };
            whole.extend(quote!(#all #user));
            written.extend(quote! {
                if !#module::Log::<#ty>::is_empty(&__log.#slot) { #changed #user }
            });
        }
        for alike in self.parts_by_type().iter().filter(|alike| alike.len() > 1) {
            let (members, slots) = (members_of(alike), slots_of(alike));
            written.extend(quote! {
                #module::__private::check_exchanges([#((&__value.#members, &__log.#slots)),*])?;
            });
        }
        let unmarked = (parts.iter().map(|part| part.field))
            .filter(|field| !matches!(field.attrs.mode, Some(Mode::Shared | Mode::Skip)));
        let warnings = unlogged::warnings(input, unmarked.map(|field| field.item));
        let check = checks::method(
            input,
            &quote!(check(&self)),
            &quote!(#warnings let __value = self; #whole #own),
        );
        let changes = quote! {
            __log.check_pieces(self, |__value, __log| { #written ::core::result::Result::Ok(()) })?;
            if __log.is_replaced() {
                return <Self as #module::Rollback>::check(self);
            }
            #own
        };
        let signature = quote!(check_changes(&self, __log: &Self::Log));
        let check_changes = checks::method(input, &signature, &changes);
        let watched =
            (parts.iter()).filter(|part| !matches!(part.field.attrs.mode, Some(Mode::Skip)));
        let has_own = input.attrs.check.is_some()
            || parts.iter().any(|part| part.field.attrs.check.is_some());
        let checked = checks::constant(input, has_own, watched.map(|part| &part.ty));
        quote! {
            #[automatically_derived]
            impl #params #module::Rollback for #this #where_clause {
                type Log = #module::Replaceable<Self, __UnwoundLog #arguments>;
                #checked
                #check
                #check_changes
            }
        }
    }
}

fn members_of<'a>(parts: &[&'a Part<'_>]) -> Vec<&'a Member> {
    parts.iter().map(|part| part.member).collect()
}

fn slots_of<'a>(parts: &[&'a Part<'_>]) -> Vec<&'a Index> {
    parts.iter().map(|part| &part.slot).collect()
}

/// The path of an `item` of `Rollback` for the type of a field.
fn as_rollback(input: &Input<'_>, ty: &TokenStream, item: TokenStream) -> TokenStream {
    let module = input.module();
    // `Found` keeps a missing log to one error, but its constant cannot name a generic parameter.
    let path = if input.is_generic(ty.clone()) || input.borrows(ty.clone()) {
        quote!(<#ty as #module::Rollback>::#item)
    } else {
        let is_rollback = quote!({
            use #module::__private::Unshared as _;
            let _ = <#module::__private::Field<#ty>>::needs_log;
            true
        });
        quote!(<#module::__private::Found<#is_rollback> as #module::__private::HasLog<#ty>>::#item)
    };
    located_at(path, ty.span())
}
