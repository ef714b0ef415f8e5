//! A `#[test]` that fails a test which hangs, by running it in `support::deadline::within`.
//!
//! With `#[macro_use] extern crate test_with_deadline;` at the root of a test binary, it takes the
//! place of the built-in attribute in every module, so no test can be left out by mistake.

use proc_macro::{Delimiter, Group, TokenStream, TokenTree};

/// The built-in `#[test]`, with a deadline.
#[proc_macro_attribute]
pub fn test(arguments: TokenStream, function: TokenStream) -> TokenStream {
    let mut test = code("#[::core::prelude::v1::test]");
    test.extend(deadline(arguments, function));
    test
}

/// Only the deadline. It goes below `#[tokio::test]`, which always uses the built-in attribute.
#[proc_macro_attribute]
pub fn deadline(_arguments: TokenStream, function: TokenStream) -> TokenStream {
    let mut tokens = Vec::from_iter(function);
    let body = tokens.pop().expect("a function ends with its body");

    let mut arguments = code("::support::deadline::LIMIT, ||");
    arguments.extend([body]);
    let mut call = code("::support::deadline::within");
    call.extend([group(Delimiter::Parenthesis, arguments)]);

    tokens.push(group(Delimiter::Brace, call));
    TokenStream::from_iter(tokens)
}

fn code(text: &str) -> TokenStream {
    text.parse().expect("the text is made of Rust's tokens")
}

fn group(delimiter: Delimiter, inside: TokenStream) -> TokenTree {
    Group::new(delimiter, inside).into()
}
