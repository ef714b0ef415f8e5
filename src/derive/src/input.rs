//! The type being derived, checked and put into the shape that the generators need.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Data, DeriveInput, Error, Fields, Generics, Member, Result, Type, parse_quote};

use crate::attrs::{Attrs, Mode, Place, forbid};
use crate::bounds::rename_lifetimes;

pub(crate) struct Input<'a> {
    pub(crate) item: &'a DeriveInput,
    pub(crate) attrs: Attrs,
    pub(crate) shape: Shape<'a>,
}

/// How the type is undone: field by field, whole, or by its own collections.
pub(crate) enum Shape<'a> {
    Struct(Vec<Field<'a>>),
    Enum(Vec<Variant<'a>>),
    Snapshot,
    Tracked(Vec<Field<'a>>),
}

pub(crate) struct Variant<'a> {
    pub(crate) item: &'a syn::Variant,
    pub(crate) fields: Vec<Field<'a>>,
}

pub(crate) struct Field<'a> {
    pub(crate) item: &'a syn::Field,
    pub(crate) member: Member,
    pub(crate) attrs: Attrs,
}

impl<'a> Field<'a> {
    /// Its name or number, for a report.
    pub(crate) fn name(&self) -> String {
        self.member.to_token_stream().to_string()
    }

    fn parse_all(fields: &'a Fields, is_tracked: bool) -> Result<Vec<Self>> {
        let field = |(item, member): (&'a syn::Field, _)| {
            let mut attrs = Attrs::parse(&item.attrs, Place::Field)?;
            let why = match attrs.mode {
                Some(Mode::Tracked) if !is_tracked => {
                    "this is for the fields of a `#[rollback(tracked)]` struct; remove it, since a tracked type needs no attribute here"
                }
                Some(Mode::Manual | Mode::Log(_)) if is_tracked => {
                    "a tracked struct gives a plain `&mut`, so this field cannot have a log; wrap it in `Tracked<..>`, put `#[rollback(tracked)]` on its struct, or mark it `snapshot` to clone it in each transaction"
                }
                _ => "",
            };
            if !why.is_empty() {
                forbid(&item.attrs, why)?;
            }
            if is_function_pointer(&item.ty) {
                attrs.mode.get_or_insert(Mode::Snapshot);
            }
            Ok(Self {
                item,
                member,
                attrs,
            })
        };
        fields.iter().zip(fields.members()).map(field).collect()
    }
}

impl<'a> Input<'a> {
    pub(crate) fn parse(item: &'a DeriveInput) -> Result<Self> {
        let attrs = Attrs::parse(&item.attrs, Place::Type)?;
        if let (Some(Mode::Snapshot), Some(fields)) = (&attrs.mode, &attrs.fields) {
            let why = "a type that is undone by snapshot has no `fields()`; remove this";
            return Err(Error::new_spanned(fields, why));
        }
        let is_tracked = matches!(attrs.mode, Some(Mode::Tracked));
        if let (true, Some(fields)) = (is_tracked, &attrs.fields) {
            let why =
                "a tracked struct is written through `&mut`, and has no `fields()`; remove this";
            return Err(Error::new_spanned(fields, why));
        }
        let shape = match &item.data {
            Data::Enum(_) if is_tracked => {
                let why = "only a struct can be tracked; remove `tracked` here, and hold the enum in a field of a tracked \
                           struct, marked `#[rollback(snapshot)]` unless it is `Copy`";
                return Err(Error::new_spanned(&item.ident, why));
            }
            Data::Struct(data) if matches!(attrs.mode, Some(Mode::Snapshot)) => {
                let why = "the whole type is a snapshot, so this has no effect; remove one of them";
                (data.fields.iter()).try_for_each(|field| forbid(&field.attrs, why))?;
                Shape::Snapshot
            }
            Data::Struct(_) if is_packed(item) => {
                let why = "packed fields cannot be borrowed apart; add `#[rollback(snapshot)]`";
                return Err(Error::new_spanned(&item.ident, why));
            }
            Data::Struct(data) if is_tracked => {
                Shape::Tracked(Field::parse_all(&data.fields, true)?)
            }
            Data::Struct(data) => match (&attrs.fields, &attrs.view) {
                (Some(fields), None) => {
                    let why = "a struct always has `fields()`; remove this, or write \
                               `fields = NameOfTheView` to name what it returns";
                    return Err(Error::new_spanned(fields, why));
                }
                _ => Shape::Struct(Field::parse_all(&data.fields, false)?),
            },
            Data::Enum(data) if attrs.fields.is_some() => {
                let variant = |item: &'a syn::Variant| {
                    let why =
                        "this goes on the variant's fields, or on the enum itself; move it there";
                    forbid(&item.attrs, why)?;
                    Field::parse_all(&item.fields, false).map(|fields| Variant { item, fields })
                };
                Shape::Enum(data.variants.iter().map(variant).collect::<Result<_>>()?)
            }
            Data::Enum(data) => {
                let why = "this enum is undone whole, by snapshot; add `#[rollback(fields)]` to the \
                           enum to give its fields attributes, or put this on the field that holds it";
                for variant in &data.variants {
                    forbid(&variant.attrs, why)?;
                    (variant.fields.iter()).try_for_each(|field| forbid(&field.attrs, why))?;
                }
                Shape::Snapshot
            }
            Data::Union(data) => {
                let why = "a union has no undo log; mark the field that holds it \
                           `#[rollback(snapshot)]`";
                return Err(Error::new_spanned(data.union_token, why));
            }
        };
        Ok(Self { item, attrs, shape })
    }

    /// The path of `unwound::rollback`.
    pub(crate) fn module(&self) -> TokenStream {
        match &self.attrs.krate {
            Some(krate) => quote!(#krate::rollback),
            None => quote!(::unwound::rollback),
        }
    }

    /// The path of `unwound::tracked`.
    pub(crate) fn tracked_module(&self) -> TokenStream {
        match &self.attrs.krate {
            Some(krate) => quote!(#krate::tracked),
            None => quote!(::unwound::tracked),
        }
    }

    /// The type with its generic arguments.
    pub(crate) fn self_type(&self) -> TokenStream {
        let (name, (_, arguments, _)) = (&self.item.ident, self.item.generics.split_for_impl());
        quote!(#name #arguments)
    }

    /// The type's generics, with `Self` spelled out.
    pub(crate) fn generics(&self) -> Generics {
        let own = &self.item.generics;
        let (own, own_where) = (self.resolve_self(own), self.resolve_self(&own.where_clause));
        Generics {
            where_clause: parse_quote!(#own_where),
            ..parse_quote!(#own)
        }
    }

    /// `tokens` with `Self` spelled out, for use in the generated types.
    pub(crate) fn resolve_self(&self, tokens: impl ToTokens) -> TokenStream {
        let mut trees = tokens.into_token_stream().into_iter().peekable();
        let mut output = TokenStream::new();
        while let Some(tree) = trees.next() {
            match tree {
                TokenTree::Ident(ident) if ident == "Self" => {
                    let this = self.self_type();
                    let starts_path = matches!(
                        trees.peek(),
                        Some(TokenTree::Punct(next))
                            if next.as_char() == ':' && next.spacing() == proc_macro2::Spacing::Joint
                    );
                    output.extend(if starts_path { quote!(<#this>) } else { this });
                }
                TokenTree::Group(group) => {
                    let mut inner =
                        Group::new(group.delimiter(), self.resolve_self(group.stream()));
                    inner.set_span(group.span());
                    output.extend([TokenTree::Group(inner)]);
                }
                other => output.extend([other]),
            }
        }
        output
    }

    /// Whether `tokens` may name one of the type's type or const parameters.
    pub(crate) fn is_generic(&self, tokens: TokenStream) -> bool {
        let generics = &self.item.generics;
        let types = generics.type_params().map(|param| &param.ident);
        let names = types.chain(generics.const_params().map(|param| &param.ident));
        may_mention(tokens, &Vec::from_iter(names))
    }

    /// `tokens`, with `'static` in place of each of the type's lifetime parameters.
    pub(crate) fn with_static_lifetimes(&self, tokens: TokenStream) -> TokenStream {
        let is_own =
            |name: &Ident| (self.item.generics.lifetimes()).any(|own| own.lifetime.ident == *name);
        rename_lifetimes(tokens, &mut |name| match is_own(&name) {
            true => Ident::new("static", name.span()),
            false => name,
        })
    }

    /// Whether a constant can find out the traits of `ty`. It cannot name a generic parameter.
    pub(crate) fn can_probe(&self, ty: &TokenStream) -> bool {
        !self.is_generic(ty.clone()) && !self.borrows(self.with_static_lifetimes(ty.clone()))
    }

    /// Whether `tokens` may name the type itself.
    pub(crate) fn is_recursive(&self, tokens: TokenStream) -> bool {
        may_mention(tokens, &[&self.item.ident])
    }

    /// Whether `tokens` may name one of the type's lifetime parameters.
    pub(crate) fn borrows(&self, tokens: TokenStream) -> bool {
        let names = (self.item.generics.lifetimes()).map(|param| &param.lifetime.ident);
        may_mention(tokens, &Vec::from_iter(names))
    }
}

/// A macro may expand to any of the `names`.
fn may_mention(tokens: TokenStream, names: &[&Ident]) -> bool {
    tokens.into_iter().any(|tree| match tree {
        TokenTree::Ident(ident) => names.contains(&&ident),
        TokenTree::Group(group) => may_mention(group.stream(), names),
        TokenTree::Punct(punct) => punct.as_char() == '!' && !names.is_empty(),
        TokenTree::Literal(_) => false,
    })
}

/// One whose arguments borrow is a type of its own, which no impl of `Rollback` can cover.
fn is_function_pointer(ty: &Type) -> bool {
    match ty {
        Type::Group(group) => is_function_pointer(&group.elem),
        Type::Paren(paren) => is_function_pointer(&paren.elem),
        _ => matches!(ty, Type::FnPtr(_)),
    }
}

pub(crate) fn is_packed(item: &DeriveInput) -> bool {
    let is_packed = |tree| matches!(tree, TokenTree::Ident(ident) if ident == "packed");
    (item.attrs.iter())
        .filter(|attr| attr.path().is_ident("repr"))
        .filter_map(|attr| attr.meta.require_list().ok())
        .any(|list| list.tokens.clone().into_iter().any(is_packed))
}
