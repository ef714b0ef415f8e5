//! The statements for the fields of one struct or one variant, whose logs are the fields of `__log`.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::Index;
use syn::spanned::Spanned;

use crate::attrs::Mode;
use crate::checks::{self, Within};
use crate::input::{Field, Input};
use crate::spans::{generated, located_at};

/// One field, with the tokens that the generated items need.
pub(super) struct Part<'a> {
    input: &'a Input<'a>,
    pub(super) field: &'a Field<'a>,
    pub(super) ty: TokenStream,
    pub(super) log: TokenStream,
    /// Its position in `__log`.
    slot: Index,
    /// The field itself, as an expression that can be borrowed.
    place: TokenStream,
    /// A pair of closures, which find the field in a whole value, and its log in a whole log.
    pub(super) finders: TokenStream,
}

impl<'a> Part<'a> {
    pub(super) fn new(
        input: &'a Input<'a>,
        field: &'a Field<'a>,
        slot: Index,
        place: TokenStream,
        finders: TokenStream,
    ) -> Self {
        let module = input.module();
        let at = Span::call_site().located_at(field.item.ty.span());
        let ty = located_at(input.resolve_self(&field.item.ty), at);
        let log = match &field.attrs.mode {
            Some(Mode::Manual) => quote!(#module::Manual<#ty>),
            Some(Mode::Log(log)) => input.resolve_self(log),
            Some(Mode::Snapshot) => quote!(#module::Snapshot<#ty>),
            Some(Mode::Poison | Mode::Shared) => quote!(#module::Poison),
            Some(Mode::Skip) => quote!(#module::Skip),
            None | Some(Mode::Tracked) => own_log(input, &ty),
        };
        Self {
            input,
            field,
            ty,
            log,
            slot,
            place,
            finders,
        }
    }

    pub(super) fn is_skipped(&self) -> bool {
        matches!(self.field.attrs.mode, Some(Mode::Skip))
    }

    fn is_empty(&self) -> TokenStream {
        let (Self { ty, slot, .. }, module) = (self, self.input.module());
        quote!(#module::Log::<#ty>::is_empty(&__log.#slot))
    }

    /// The statements that run all the checks of its type, and the `check` in its own attribute.
    fn checks(&self, within: Within) -> [TokenStream; 2] {
        let (Self { input, place, .. }, attrs) = (self, &self.field.attrs);
        let value = quote!(&#place);
        let own = match within {
            Within::Rollback => checks::user(input, attrs, &value),
            Within::Checks => checks::user_of_field_if_present(input, attrs, &value),
        };
        [checks::field(input, within, &self.ty, &value), own]
    }

    /// Its declaration in the view.
    pub(super) fn declaration(&self) -> TokenStream {
        let (Self { ty, log, field, .. }, module) = (self, self.input.module());
        let (vis, name) = (
            generated(&field.item.vis),
            field.item.ident.iter().map(generated),
        );
        let doc = format!("The field `{}`.", field.member.to_token_stream());
        let edit = match field.attrs.mode {
            Some(Mode::Shared) => quote!(#module::SharedEdit<'__edit, #ty>),
            _ => quote!(#module::Edit<'__edit, #ty, #log>),
        };
        let edit = located_at(edit, ty.span());
        quote!(#[doc = #doc] #vis #(#name:)* #edit)
    }

    /// Its value in the view, as `member: edit`.
    pub(super) fn edit(&self) -> TokenStream {
        let (Self { slot, place, .. }, module) = (self, self.input.module());
        let poisons = self.type_poisons();
        let mut edit =
            quote!(#module::__private::new_edit(__scope, &mut #place, &mut __log.#slot, #poisons));
        if let Some(Mode::Shared) = self.field.attrs.mode {
            edit = quote!(#module::__private::share(#edit));
        }
        let member = &self.field.member;
        quote!(#member: #edit)
    }

    /// A constant that says whether a plain `&mut` to it reaches a `poison` or `shared` field.
    pub(super) fn poisons(&self) -> TokenStream {
        let (Self { ty, log, .. }, module) = (self, self.input.module());
        let of_the_type = self.type_poisons();
        quote!(<#log as #module::Log<#ty>>::__POISONS || #of_the_type)
    }

    /// The same, as far as its type says so, which a snapshot of it cannot know.
    fn type_poisons(&self) -> TokenStream {
        let (ty, module) = (&self.ty, self.input.module());
        match self.field.attrs.mode {
            None | Some(Mode::Snapshot | Mode::Log(_)) => {
                quote!(#module::__private::Probe::<#ty>::__POISONS)
            }
            _ => quote!(false),
        }
    }

    /// A statement that compiles only if the field has an attribute, or needs none.
    pub(super) fn demand_log(&self) -> TokenStream {
        let (ty, module) = (&self.ty, self.input.module());
        if self.field.attrs.mode.is_some() || !self.input.can_probe(ty) {
            return TokenStream::new();
        }
        located_at(
            quote!(#module::__private::Unmarked::<#ty>::PROBE.needs_log();),
            ty.span(),
        )
    }
}

/// The fields, in groups whose types and logs are written alike.
pub(super) fn by_type<'p, 'a>(
    parts: impl IntoIterator<Item = &'p Part<'a>>,
) -> Vec<Vec<&'p Part<'a>>> {
    let mut groups: Vec<(String, Vec<_>)> = Vec::new();
    for part in parts {
        let text = format!("{} {}", part.ty, part.log);
        match groups.iter_mut().find(|(other, _)| *other == text) {
            Some((_, alike)) => alike.push(part),
            None => groups.push((text, vec![part])),
        }
    }
    groups.into_iter().map(|(_, alike)| alike).collect()
}

pub(super) fn is_empty(parts: &[Part<'_>]) -> TokenStream {
    let each = parts.iter().map(Part::is_empty);
    quote!(true #(&& #each)*)
}

pub(super) fn undo(parts: &[Part<'_>]) -> TokenStream {
    let each = parts.iter().map(|part| {
        let (Part { slot, place, .. }, module) = (part, part.input.module());
        quote!(#module::__private::undo_noting(&mut __log.#slot, &mut #place, &mut __outcome);)
    });
    each.collect()
}

/// The methods of a struct's log that pass the steps of tracked state on to its fields.
pub(super) fn tracked_steps(input: &Input<'_>, parts: &[Part<'_>]) -> TokenStream {
    let (module, this) = (input.module(), input.self_type());
    let parts = Vec::from_iter(parts.iter().filter(|part| part.field.attrs.mode.is_none()));
    let logs = Vec::from_iter(
        parts
            .iter()
            .map(|Part { log, ty, .. }| quote!(<#log as #module::Log<#ty>>)),
    );
    let arguments = Vec::from_iter(
        parts
            .iter()
            .map(|Part { slot, place, .. }| quote!(&mut self.#slot, &mut #place)),
    );
    let names = parts.iter().map(|part| part.field.name());
    quote! {
        const __TRACKS: ::core::primitive::bool = false #(|| #logs::__TRACKS)*;

        #[inline]
        fn __commit(&mut self, __value: &mut #this, __commit: &mut #module::__private::Commit) {
            #(#logs::__commit(#arguments, __commit);)*
        }

        #[inline]
        fn __restore(&mut self, __value: &mut #this, __round: &mut #module::__private::Round) {
            #(__round.field = #names; #logs::__restore(#arguments, __round);)*
            __round.field = "";
        }
    }
}

pub(super) fn absorb(parts: &[Part<'_>]) -> TokenStream {
    let each = parts.iter().map(|part| {
        let (Part { ty, slot, .. }, module) = (part, part.input.module());
        quote!(#module::Log::<#ty>::__absorb(&mut __log.#slot, &mut __later.#slot);)
    });
    each.collect()
}

/// Runs every check of every field.
pub(super) fn check_all(parts: &[Part<'_>], within: Within) -> TokenStream {
    let watched = parts.iter().filter(|part| !part.is_skipped());
    watched.flat_map(|part| part.checks(within)).collect()
}

/// Runs the checks of the fields that were written.
pub(super) fn check_written(parts: &[Part<'_>]) -> TokenStream {
    let mut statements = TokenStream::new();
    for part in parts {
        let Part {
            input, slot, place, ..
        } = part;
        let (value, is_empty) = (quote!(&#place), part.is_empty());
        let [all, user] = part.checks(Within::Rollback);
        let changed = match part.field.attrs.mode {
            Some(Mode::Skip) => continue,
            Some(Mode::Snapshot) => quote!(__log.#slot.check_parts(#value)?; #all),
            Some(_) => all,
            None => {
                let module = input.module();
                quote!(#module::__private::Probe::new(#value).__check_changes(&__log.#slot)?;)
            }
        };
        statements.extend(quote!(if !#is_empty { #changed #user }));
    }
    for alike in by_type(parts).iter().filter(|alike| alike.len() > 1) {
        let module = alike[0].input.module();
        let pairs = (alike.iter()).map(|Part { slot, place, .. }| quote!((&#place, &__log.#slot)));
        statements.extend(quote!(#module::__private::check_exchanges([#(#pairs),*])?;));
    }
    statements
}

/// The log that the type of a field names, or the snapshot that a `Copy` type has instead.
fn own_log(input: &Input<'_>, ty: &TokenStream) -> TokenStream {
    let module = input.module();
    let path = if input.can_probe(ty) {
        let named = input.with_static_lifetimes(ty.clone());
        let is_rollback = quote!({
            use #module::__private::NoCheck as _;
            #module::__private::Probe::<#named>::__IS_ROLLBACK
        });
        quote!(<#module::__private::Found<#is_rollback> as #module::__private::HasLog<#ty>>::Log)
    } else {
        quote!(<#ty as #module::Rollback>::Log)
    };
    located_at(path, ty.span())
}
