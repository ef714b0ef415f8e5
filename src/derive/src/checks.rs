//! The statements that run checks.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;

use crate::attrs::Attrs;
use crate::input::Input;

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

/// Runs every check of the reference `value`, if its type is known to be `Rollback`.
pub(crate) fn whole(input: &Input<'_>, value: &TokenStream) -> TokenStream {
    let module = input.module();
    quote!({
        use #module::__private::{Checked as _, Unchecked as _};
        (&#module::__private::Probe(#value)).__unwound_check()?;
    })
}

/// The constant that says whether a type has a check: its own, or one of the `parts`' types.
pub(crate) fn constant(
    input: &Input<'_>,
    has_own: bool,
    parts: impl Iterator<Item = impl ToTokens>,
) -> TokenStream {
    let module = input.module();
    quote! {
        const __CHECKED: ::core::primitive::bool = {
            use #module::__private::NoCheck as _;
            #has_own #(|| #module::__private::Probe::<#parts>::__CHECKED)*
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
