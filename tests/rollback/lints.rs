//! The derive's output needs no `allow`, so a `forbid` has nothing to reject.

#![forbid(dead_code, private_bounds, private_interfaces, clippy::type_complexity)]
#![forbid(unused, unreachable_pub, unused_qualifications)]

use unwound::{Rollback, TxMutex};

#[forbid(non_snake_case)]
mod strict {
    #[derive(Default, unwound::Rollback)]
    pub(super) struct State {
        pub(super) written: u8,
        pub(super) only_read: u8,
    }

    #[derive(unwound::Rollback)]
    pub(super) struct NeverInATransaction(pub(super) u8);
}

#[derive(Default, Rollback)]
#[expect(non_snake_case, reason = "the view has the same names")]
struct Foreign {
    camelCase: strict::State,
}

#[test]
fn the_derive_passes_forbidden_lints() {
    let lock = TxMutex::new(Foreign::default());
    let written = lock.update(|tx| *tx.fields().camelCase.fields().written = 1);
    written.unwrap();
    let state = &lock.read().unwrap().camelCase;
    assert_eq!(
        state.written + state.only_read,
        strict::NeverInATransaction(1).0
    );
}

#[forbid(deprecated_in_future)]
mod plain_fields {
    #[derive(Default, unwound::Rollback)]
    struct Plain(u8, Vec<String>);

    #[test]
    fn need_no_lint_turned_on() {
        let mut plain = Plain::default();
        *unwound::begin(&mut plain).fields().0 = 1;
        assert_eq!(plain.0, 0);
    }
}

/// `forbid(warnings)` would only warn, so this forbids the lint that it would warn with.
#[forbid(warnings, forbidden_lint_groups)]
mod no_warnings {
    use std::sync::Arc;
    use std::time::Duration;

    #[derive(Default, unwound::Rollback)]
    struct Ordinary<T> {
        number: Option<u32>,
        text: Arc<str>,
        nested: Option<Box<Self>>,
        waited: Duration,
        label: Option<&'static str>,
        call: Option<Arc<dyn Fn()>>,
        any: T,
        #[allow(deprecated_in_future)]
        own: super::Foreign,
    }

    #[test]
    fn ordinary_fields_pass_a_forbid_of_all_warnings() {
        let mut state = Ordinary::<u8>::default();
        *unwound::begin(&mut state).fields().number = Some(1);
        assert_eq!(state.number, None);
    }
}
