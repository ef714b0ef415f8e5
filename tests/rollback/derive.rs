//! The shapes that the derive accepts. A renamed crate and strict lints are in `tests/downstream`.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;
use std::hash::Hash;

use unwound::{Edit, Rollback, TxMutex};

/// `write` must change the state, a drop must undo it, and a commit must keep it.
#[track_caller]
fn round_trip<T: Rollback + Debug>(state: T, write: impl Fn(&mut Edit<'_, T>)) {
    let (before, lock) = (format!("{state:?}"), TxMutex::new(state));
    write(&mut lock.begin().unwrap().edit());
    assert_eq!(format!("{:?}", lock.read().unwrap()), before);
    lock.update(write).unwrap();
    assert_ne!(format!("{:?}", lock.read().unwrap()), before);
}

#[test]
fn tuple_unit_and_empty_structs() {
    #[derive(Debug, Rollback)]
    struct Unit;
    #[derive(Debug, Rollback)]
    struct Empty {}
    #[derive(Debug, Rollback)]
    struct Nothing();
    #[derive(Debug, Rollback)]
    struct Tuple(Unit, Empty, Nothing, u8);

    round_trip(Tuple(Unit, Empty {}, Nothing(), 0), |tx| {
        tx.fields().0.set(Unit);
        *tx.fields().3 = 1;
    });
}

#[test]
fn enums_and_snapshot_types_keep_their_own_methods() {
    #[derive(Clone, Debug, Rollback)]
    enum Phase<T> {
        Idle,
        Busy { jobs: T },
        Done(u8),
    }
    #[derive(Rollback)]
    enum Never {}
    #[derive(Clone, Copy, Debug, Rollback)]
    #[rollback(snapshot)]
    #[repr(C, packed)]
    struct Packed(u8, u32);

    impl Packed {
        fn bump(&mut self) {
            self.1 += u32::from(self.0);
        }
    }

    round_trip(Phase::Idle, |tx| **tx = Phase::Busy { jobs: 1 });
    round_trip(Phase::<()>::Done(1), |tx| tx.set(Phase::Idle));
    round_trip(Packed(1, 0), |tx| tx.bump());
    static_assertions::assert_impl_all!(Never: Rollback);
}

#[test]
fn generics_lifetimes_defaults_and_where_clauses() {
    #[derive(Debug, Rollback)]
    struct Generic<'a, K, I: Iterator, V = u8, const N: usize = 2>
    where
        K: Eq + Hash,
        Self: Sized,
    {
        name: &'a str,
        map: HashMap<K, V>,
        item: I::Item,
        array: [V; N],
        #[rollback(skip)]
        rest: I,
    }

    let name = String::from("borrowed");
    let state = Generic {
        name: &name[..],
        map: HashMap::new(),
        item: 0,
        array: [0; 2],
        rest: 0..1,
    };
    round_trip(state, |tx| {
        let mut state = tx.fields();
        *state.name = &state.name[1..];
        state.map.insert("key", 1);
        *state.item += 1;
        state.array[1] = 1;
    });
}

#[test]
fn recursive_types() {
    #[derive(Debug, Default, Rollback)]
    struct Tree<T> {
        value: T,
        children: Vec<Self>,
        named: BTreeMap<u8, Tree<T>>,
        next: Option<Box<Self>>,
    }

    round_trip(Tree::<u8>::default(), |tx| {
        let mut root = tx.fields();
        root.children.push(Tree::default());
        let mut child = root.children.edit(0).unwrap();
        *child
            .fields()
            .named
            .entry(1)
            .edit_or_default()
            .fields()
            .value = 1;
    });
}

mod library {
    use unwound::Rollback;

    #[derive(Debug, Default, Rollback)]
    struct Private(u8);

    #[derive(Debug, Default, Rollback)]
    #[rollback(fields = Writer)]
    pub struct Public {
        pub open: u8,
        hidden: Private,
        #[cfg(any())]
        absent: DoesNotExist,
        #[cfg(test)]
        #[cfg_attr(test, rollback(snapshot))]
        #[allow(deprecated)]
        present: std::cell::Cell<u8>,
    }

    impl Writer<'_> {
        pub fn bump(&mut self) {
            *self.hidden.fields().0 += 1;
            *self.present.get_mut() += 1;
        }
    }
}

#[test]
fn private_field_types_cfg_and_methods_on_a_renamed_view() {
    round_trip(library::Public::default(), |tx| tx.fields().bump());
    round_trip(library::Public::default(), |tx| *tx.fields().open = 1);
}

#[test]
fn names_that_could_collide_with_the_generated_code() {
    #[allow(
        dead_code,
        non_camel_case_types,
        reason = "they only shadow the prelude"
    )]
    mod hostile {
        struct Result;
        struct Ok;
        struct Default;
        struct Log;
        struct Edit;
        struct bool;
        mod core {}
        mod unwound {}

        #[derive(Debug, ::unwound::Rollback)]
        pub struct r#Raw {
            pub r#type: u8,
            pub value: u8,
            pub log: u8,
            pub scope: u8,
            pub fields: u8,
        }
    }

    macro_rules! declare {
        ($name:ident, $field:ident: $type:ty) => {
            #[derive(Debug, Rollback)]
            struct $name {
                $field: $type,
            }
        };
    }
    declare!(Declared, inner: hostile::Raw);

    let inner = hostile::Raw {
        r#type: 0,
        value: 0,
        log: 0,
        scope: 0,
        fields: 0,
    };
    round_trip(Declared { inner }, |tx| {
        *tx.fields().inner.fields().r#type = 1
    });
}

#[test]
fn fields_that_differ_only_in_their_lifetimes() {
    #[derive(Debug, Rollback)]
    struct Inner<'a, T>(&'a T);

    #[derive(Debug, Rollback)]
    struct Both<'a, 'b, T> {
        a: &'a T,
        b: &'b T,
        lists: (Vec<&'a T>, Vec<&'b T>),
        near: Vec<&'a T>,
        far: Vec<&'b T>,
        first: Inner<'a, T>,
        second: Inner<'b, T>,
    }

    let (one, two) = (1, 2);
    let both = Both {
        a: &one,
        b: &two,
        lists: Default::default(),
        near: Vec::new(),
        far: Vec::new(),
        first: Inner(&one),
        second: Inner(&two),
    };
    round_trip(both, |tx| {
        let mut both = tx.fields();
        *both.a = &two;
        both.far.push(&one);
        *both.second.fields().0 = &one;
    });
}

#[test]
fn any_expression_as_an_array_length() {
    #[derive(Debug, Default, Rollback)]
    struct Arrays {
        by_if: [u8; if cfg!(unix) { 1 } else { 2 }],
        by_match: [u8; match size_of::<usize>() {
            8 => 1,
            _ => 2,
        }],
    }

    round_trip(Arrays::default(), |tx| tx.fields().by_if[0] = 1);
    round_trip(Arrays::default(), |tx| tx.fields().by_match[0] = 1);
}

#[test]
fn a_macro_that_names_a_parameter() {
    macro_rules! list { () => { Vec<T> }; }
    macro_rules! item {
        () => {
            T
        };
    }
    macro_rules! bytes {
        () => {
            [u8; N]
        };
    }
    #[derive(Rollback)]
    struct Named<T, const N: usize>(list!(), item!(), bytes!());
    impl Debug for Named<u8, 1> {
        fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            (&self.0, self.1, self.2).fmt(f)
        }
    }
    round_trip(Named(vec![1], 2_u8, [3]), |tx| {
        tx.fields().0.push(4);
        *tx.fields().1 = 5;
        tx.fields().2[0] = 6;
    });
}

#[test]
fn a_marked_field_that_differs_from_another_only_in_its_lifetime() {
    #[derive(Debug, Rollback)]
    struct Lists<'a, T: 'static> {
        borrowed: Vec<&'a T>,
        #[rollback(snapshot)]
        lasting: Vec<&'static T>,
        #[rollback(manual)]
        by_hand: Vec<&'static T>,
    }
    let (local, (borrowed, lasting, by_hand)) = (1, Default::default());
    round_trip(
        Lists {
            borrowed,
            lasting,
            by_hand,
        },
        |tx| {
            tx.fields().borrowed.push(&local);
            tx.fields().lasting.push(&2);
        },
    );
}

#[test]
fn an_expression_that_a_macro_pastes_in_keeps_its_meaning() {
    #[derive(Debug, Rollback)]
    struct Row<const N: usize>([u8; N]);
    macro_rules! doubled {
        ($n:expr) => {
            #[derive(Debug, Rollback)]
            struct Doubled([u8; $n * 2], Row<{ $n * 2 }>);
            #[derive(Debug, Rollback)]
            enum Maybe {
                Some([u8; 6 - $n]),
            }
        };
    }
    doubled!(1 + 1);
    round_trip(Doubled([0; 4], Row([0; 4])), |tx| tx.fields().0[3] = 1);
    round_trip(Maybe::Some([0; 4]), |tx| tx.set(Maybe::Some([1; 4])));
}
