//! What the model tests do not reach: costs, checks, the derive, and logs that cannot vouch.

mod checks;
mod claim;
mod costs;
mod derive;
mod torn;
