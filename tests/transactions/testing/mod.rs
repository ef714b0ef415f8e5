//! The helpers of `unwound::testing`.

mod check_failures;
mod check_rollback;
mod patterns;
mod write_points;
