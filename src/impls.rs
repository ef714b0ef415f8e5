//! Trait impls that a derive would give needless bounds.

/// Implements `Debug` by printing the type's name and nothing else.
macro_rules! debug_by_name {
    (impl[$($generics:tt)*] $name:ident $($arguments:tt)*) => {
        impl<$($generics)*> std::fmt::Debug for $name $($arguments)* {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    };
}

/// Implements `Default`. The fields before a `;` get their defaults, and those after it a given value.
macro_rules! default_by_fields {
    ($name:ident<$($param:ident $(: $bound:path)?),*> { $($field:tt),* $(; $($given:tt)*)? }) => {
        impl<$($param $(: $bound)?),*> Default for $name<$($param),*> {
            #[inline]
            fn default() -> Self {
                Self { $($field: Default::default(),)* $($($given)*)? }
            }
        }
    };
}
