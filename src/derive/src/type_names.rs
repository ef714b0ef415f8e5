//! What can be told of a type from the way that it is written.

use syn::{GenericArgument, Path, PathArguments, Type};

pub(crate) fn type_arguments(path: &Path) -> Vec<&Type> {
    let Some(PathArguments::AngleBracketed(arguments)) =
        path.segments.last().map(|last| &last.arguments)
    else {
        return Vec::new();
    };
    let types = arguments.args.iter().filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        _ => None,
    });
    types.collect()
}

/// Whether `path` is one of `names`, alone or under `std`.
pub(crate) fn may_be_std(path: &Path, names: &str) -> bool {
    let (first, last) = (&path.segments[0], &path.segments[path.segments.len() - 1]);
    let is_in_std = ["std", "core", "alloc"]
        .iter()
        .any(|root| first.ident == root);
    (path.segments.len() == 1 || is_in_std)
        && names.split_whitespace().any(|name| last.ident == name)
}

/// Whether `path` is `Tracked<..>`, alone or with its module.
pub(crate) fn is_our_wrapper(path: &Path) -> bool {
    let mut names = path.segments.iter().rev().map(|segment| &segment.ident);
    names.next().is_some_and(|name| name == "Tracked")
        && names.next().is_none_or(|name| name == "tracked")
        && !type_arguments(path).is_empty()
}

/// The path that `ty` is, if it is one.
pub(crate) fn path_of(ty: &Type) -> Option<&Path> {
    match ty {
        Type::Group(group) => path_of(&group.elem),
        Type::Paren(paren) => path_of(&paren.elem),
        Type::Path(named) if named.qself.is_none() => Some(&named.path),
        _ => None,
    }
}
