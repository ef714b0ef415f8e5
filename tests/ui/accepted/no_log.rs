use unwound::Rollback;

#[derive(Rollback)]
pub struct Connection { #[rollback(poison)] pub socket: std::net::TcpStream }

fn main() {}
