//! The output for enums and `#[rollback(snapshot)]` structs.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{Data, Fields};

use crate::input::{Input, is_packed};
use crate::{checks, unlogged};

pub(crate) fn expand(input: &Input<'_>) -> TokenStream {
    let (module, this) = (input.module(), input.self_type());
    let (params, _, where_clause) = input.item.generics.split_for_impl();
    let arms: Vec<_> = match &input.item.data {
        Data::Struct(data) if !is_packed(input.item) => {
            vec![check_arm(input, &quote!(Self), &data.fields)]
        }
        Data::Enum(data) => (data.variants.iter())
            .map(|variant| {
                let name = &variant.ident;
                check_arm(input, &quote!(Self::#name), &variant.fields)
            })
            .collect(),
        _ => Vec::new(),
    };
    let parts = (!arms.is_empty()).then(|| quote!(match self { #(#arms)* }));
    let own = checks::user(input, &input.attrs, &quote!(self));
    let fields: Vec<_> = match &input.item.data {
        Data::Struct(data) => data.fields.iter().collect(),
        Data::Enum(data) => data.variants.iter().flat_map(|v| &v.fields).collect(),
        Data::Union(_) => Vec::new(),
    };
    let warnings = unlogged::warnings(input, fields.iter().copied());
    let check = checks::method(input, &quote!(check(&self)), &quote!(#parts #own));
    let types = fields.iter().map(|field| &field.ty);
    let checked = checks::constant(
        input,
        checks::Within::Rollback,
        input.attrs.check.is_some(),
        types.clone(),
    );
    quote! {
        const _: () = { #warnings };

        #[automatically_derived]
        impl #params #module::Rollback for #this #where_clause {
            type Log = #module::Snapshot<Self>;
            const __POISONS_WHEN_LENT: ::core::primitive::bool = {
                use #module::__private::NoCheck as _;
                false #(|| #module::__private::Probe::<#types>::__POISONS)*
            };
            #checked
            #check
        }
    }
}

fn check_arm(input: &Input<'_>, path: &TokenStream, fields: &Fields) -> TokenStream {
    let members = fields.members();
    let names: Vec<_> = (0..fields.len())
        .map(|n| format_ident!("__field{n}").into_token_stream())
        .collect();
    let checks = names.iter().map(|name| checks::whole(input, name));
    quote!(#path { #(#members: #names),* } => { #(#checks)* })
}
