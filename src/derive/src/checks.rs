//! The statements that run checks.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;

use crate::attrs::Attrs;
use crate::input::Input;
use crate::spans::generated;

/// The trait in whose impl the checks are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Within {
    Rollback,
    /// The hidden `Checks`, whose impl has only the bounds that the user wrote.
    Checks,
}

impl Within {
    /// Whether to ask if `ty` is `Rollback`. rustc would say yes without looking at lifetimes, and then reject
    /// the code for lack of a bound such as `T: 'static`.
    fn may_ask(self, input: &Input<'_>, ty: &TokenStream) -> bool {
        self == Self::Rollback || !input.is_generic(ty.clone())
    }
}

/// Calls the function of `check = ...`, if there is one, on the reference `value`.
pub(crate) fn user(input: &Input<'_>, attrs: &Attrs, value: &TokenStream) -> TokenStream {
    let Some(function) = &attrs.check else {
        return TokenStream::new();
    };
    let module = input.module();
    let call = quote_spanned! {function.span()=>
        let __checked: ::core::result::Result<(), _> = #function(#value);
        __checked
    };
    quote!(::core::result::Result::map_err({ #call }, #module::Violation::new)?;)
}

/// Like [`user`], for the type's own check, where its fields may not be `Rollback`. A method that exists
/// only where they are is passed over, in favour of one that accepts everything. That one takes `&mut`, so that rustc
/// tries it last, and it is never ambiguous with a trait's method such as `Rollback::check`.
pub(crate) fn user_if_present(input: &Input<'_>) -> TokenStream {
    let Some(name) = associated_name(input, &input.attrs) else {
        return user(input, &input.attrs, &quote!(self));
    };
    let (module, absent) = (input.module(), absent(input, &quote!(#name(&mut self))));
    quote!({
        #absent
        impl<__Any> __Absent for &__Any {}
        ::core::result::Result::map_err({ self }.#name(), #module::Violation::new)?;
    })
}

/// The same for a field's check, which takes no `self`. rustc tries an inherent function before a trait's.
pub(crate) fn user_of_field_if_present(
    input: &Input<'_>,
    attrs: &Attrs,
    value: &TokenStream,
) -> TokenStream {
    let call = user(input, attrs, value);
    let Some(name) = associated_name(input, attrs) else {
        return call;
    };
    let absent = absent(input, &quote!(#name<__Field>(_: __Field)));
    quote!({
        #absent
        impl<__Any> __Absent for __Any {}
        #call
    })
}

/// The `name` of `check = Self::name`.
fn associated_name(input: &Input<'_>, attrs: &Attrs) -> Option<TokenStream> {
    match Vec::from_iter(&attrs.check.as_ref()?.path.segments)[..] {
        [owner, function]
            if (owner.ident == "Self" || owner.ident == input.item.ident)
                && function.arguments.is_none() =>
        {
            Some(generated(function))
        }
        _ => None,
    }
}

/// A trait with a function of this `signature` that accepts everything.
fn absent(input: &Input<'_>, signature: &TokenStream) -> TokenStream {
    let module = input.module();
    quote! {
        trait __Absent {
            fn #signature -> #module::__private::Verdict {
                ::core::result::Result::Ok(())
            }
        }
    }
}

/// Runs every check of the reference `value`, if its type is known to have any.
pub(crate) fn whole(input: &Input<'_>, value: &TokenStream) -> TokenStream {
    let module = input.module();
    quote!(#module::__private::Probe::new(#value).__check()?;)
}

/// The same, for a field of type `ty`.
pub(crate) fn field(
    input: &Input<'_>,
    within: Within,
    ty: &TokenStream,
    value: &TokenStream,
) -> TokenStream {
    if within.may_ask(input, ty) {
        return whole(input, value);
    }
    let module = input.module();
    quote!(#module::__private::NoLog::new(#value).__check()?;)
}

/// The constant that says whether a type has a check: its own, or one of the `parts`' types.
pub(crate) fn constant(
    input: &Input<'_>,
    within: Within,
    has_own: bool,
    parts: impl Iterator<Item = impl ToTokens>,
) -> TokenStream {
    let module = input.module();
    let each = parts.map(ToTokens::into_token_stream).map(|ty| {
        let as_rollback = (within.may_ask(input, &ty))
            .then(|| quote!(|| #module::__private::Probe::<#ty>::__CHECKED));
        quote!(#as_rollback || #module::__private::NoLog::<#ty>::__CHECKED)
    });
    quote! {
        const __CHECKED: ::core::primitive::bool = {
            use #module::__private::NoCheck as _;
            #has_own #(#each)*
        };
    }
}

/// A method of `Rollback` that runs `statements`.
pub(crate) fn method(
    input: &Input<'_>,
    signature: &TokenStream,
    statements: &TokenStream,
) -> TokenStream {
    let module = input.module();
    quote! {
        #[inline]
        fn #signature -> ::core::result::Result<(), #module::Violation> {
            #statements
            ::core::result::Result::Ok(())
        }
    }
}
