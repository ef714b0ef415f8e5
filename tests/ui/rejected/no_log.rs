use unwound::Rollback;

#[derive(Rollback)]
pub struct Connection { pub socket: std::net::TcpStream }

fn main() {}
