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
