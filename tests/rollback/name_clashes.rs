//! Users' names and bounds that the derive's output, or a hidden item, could get in the way of.

use std::marker::PhantomData;

use unwound::multi::EditSet;
use unwound::rollback::Snapshot;
use unwound::{Edit, Rollback, TxMutex};

#[derive(Clone, Copy, Debug, PartialEq)]
struct Id(u8);

#[test]
fn a_generic_copy_field_may_have_a_check_called_check() {
    #[derive(Clone, Copy, Rollback)]
    #[rollback(check = Self::check)]
    struct Pair<T>(T, T);
    impl<T: Rollback> Pair<T> {
        fn check(&self) -> Result<(), String> {
            Ok(())
        }
    }
    #[derive(Rollback)]
    struct State(Pair<Id>);

    let lock = TxMutex::new(State(Pair(Id(0), Id(1))));
    lock.update(|tx| tx.fields().0.0 = Id(2)).unwrap();
    assert_eq!(lock.read().unwrap().0.0, Id(2));
}

#[test]
fn a_field_may_be_rollback_only_for_static_arguments() {
    #[derive(Clone)]
    struct Handle<T>(u8, PhantomData<T>);
    impl<T: 'static> Rollback for Handle<T> {
        type Log = Snapshot<Self>;
    }
    #[derive(Rollback)]
    struct State<T>(Handle<T>);

    let mut state = State(Handle::<Id>(1, PhantomData));
    unwound::begin(&mut state).fields().0.0 = 2;
    assert_eq!(state.0.0, 1);
}

#[test]
fn a_field_may_be_unwind_safe_only_for_static_arguments() {
    #[derive(Clone)]
    struct Handle<'a, T>(PhantomData<&'a std::cell::Cell<T>>);
    impl<T: 'static> std::panic::RefUnwindSafe for Handle<'static, T> {}
    #[derive(Rollback)]
    struct State<'a, T>(Vec<Handle<'a, T>>);

    let mut state = State::<Id>(vec![Handle(PhantomData)]);
    unwound::begin(&mut state).fields().0.clear();
    assert_eq!(state.0.len(), 1);
}

#[test]
fn a_macro_may_give_a_type_that_names_self() {
    macro_rules! link {
        () => { Option<Box<Self>> };
    }
    #[derive(Clone, Debug, PartialEq, Rollback)]
    enum Chain {
        Link(link!()),
    }

    let mut chain = Chain::Link(None);
    let longer = Chain::Link(Some(Box::new(chain.clone())));
    *unwound::begin(&mut chain).edit() = longer;
    assert_eq!(chain, Chain::Link(None));
}

#[test]
fn a_type_with_a_familiar_name_may_take_a_constant() {
    #[derive(Clone, Copy)]
    struct Vec<T, const N: usize>([T; N]);
    #[derive(Clone, Copy)]
    struct Tracked<const N: usize>([u8; N]);
    const CAPACITY: usize = 2;
    #[allow(non_upper_case_globals)]
    const Few: usize = 1;
    #[derive(Rollback)]
    struct State<const N: usize>(
        Vec<u8, CAPACITY>,
        #[rollback(snapshot)] Tracked<N>,
        Vec<u8, Few>,
        Tracked<CAPACITY>,
    );

    let mut state = State(Vec([0; 2]), Tracked([0]), Vec([0]), Tracked([0; 2]));
    let mut tx = unwound::begin(&mut state);
    (tx.fields().0.0, tx.fields().1.0) = ([1; 2], [1]);
    drop(tx);
    assert_eq!((state.0.0, state.1.0), ([0; 2], [0]));
}

#[test]
fn a_trait_for_every_type_may_have_the_name_of_a_hidden_method() {
    trait Everything {
        fn verdict(&self) -> u8 {
            1
        }
        fn restore(&self) -> u8 {
            2
        }
    }
    impl<T> Everything for T {}
    #[derive(Rollback)]
    struct State(Id);
    fn restore<S: EditSet + Everything>(edits: S) -> u8 {
        S::restore(&edits)
    }

    let mut state = State(Id(0));
    let mut tx = unwound::begin(&mut state);
    let edit: &mut Edit<'_, State> = &mut tx.edit();
    assert_eq!((edit.0.verdict(), restore(edit)), (1, 2));
}
