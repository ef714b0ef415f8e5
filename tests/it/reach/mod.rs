//! Rollback in whole programs: borrowed state, marks, walks, and the methods that std has.

mod borrowed;
mod marks;
mod methods;
mod walks;
