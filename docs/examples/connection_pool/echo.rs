//! An echo server on loopback, and a connection to it.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

const RESET: u64 = u64::MAX;

/// Starts a server that lasts as long as the runtime. It hangs up at one reset in 50.
pub async fn serve() -> io::Result<SocketAddr> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
    let address = listener.local_addr()?;
    tokio::spawn(async move {
        while let Ok((stream, _)) = listener.accept().await {
            tokio::spawn(echo(stream));
        }
    });
    Ok(address)
}

async fn echo(mut stream: TcpStream) -> io::Result<()> {
    stream.set_nodelay(true)?;
    loop {
        match stream.read_u64().await? {
            RESET if fastrand::u8(..50) == 0 => return Ok(()),
            message => stream.write_u64(message).await?,
        }
    }
}

/// Not `Clone`. After a request whose reply was never read, every later reply is the wrong one.
pub struct Connection(TcpStream);

impl Connection {
    pub async fn open(address: SocketAddr) -> io::Result<Self> {
        let stream = TcpStream::connect(address).await?;
        stream.set_nodelay(true)?;
        Ok(Self(stream))
    }

    pub async fn send(&mut self, message: u64) -> io::Result<()> {
        self.0.write_u64(message).await
    }

    pub async fn receive(&mut self) -> io::Result<u64> {
        self.0.read_u64().await
    }

    /// Readies the connection for its next user.
    pub async fn reset(&mut self) -> io::Result<()> {
        self.send(RESET).await?;
        match self.receive().await? {
            RESET => Ok(()),
            _ => Err(io::Error::other("the reset was not acknowledged")),
        }
    }
}
