// The twin compiles. trybuild shows warnings only beside an error, so here is one.
#[path = "../accepted/through_shared.rs"]
pub mod twin;

fn main() {
    let () = 0;
}
