//! A server process, with its log, and a client that can hang up on it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Condvar, Mutex};
use std::thread;
use std::time::Duration;

use serde_json::Value;

/// No step may take longer, so a hang fails the test.
pub const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Default)]
struct Log {
    lines: Mutex<Vec<String>>,
    grown: Condvar,
}

impl Log {
    /// Waits for `count` lines that contain `text`, after the first `skip` lines. Returns the last.
    fn wait_for(&self, text: &str, mut count: usize, mut skip: usize) -> String {
        let pending = |lines: &mut Vec<String>| {
            while count > 0 && skip < lines.len() {
                count -= usize::from(lines[skip].contains(text));
                skip += 1;
            }
            count > 0
        };
        let lines = self.lines.lock().unwrap();
        let (lines, wait) = self
            .grown
            .wait_timeout_while(lines, PATIENCE, pending)
            .unwrap();
        assert!(
            !wait.timed_out(),
            "{count} more lines with `{text}` never came"
        );
        lines[skip - 1].clone()
    }
}

pub struct Server {
    process: Child,
    address: String,
    log: Arc<Log>,
}

impl Server {
    pub fn start(mut command: Command) -> Self {
        let mut process = command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (output, log) = (
            BufReader::new(process.stdout.take().unwrap()),
            Arc::<Log>::default(),
        );
        let mut server = Self {
            process,
            address: String::new(),
            log: Arc::clone(&log),
        };
        thread::spawn(move || {
            for line in output.lines().map_while(Result::ok) {
                log.lines.lock().unwrap().push(line);
                log.grown.notify_all();
            }
        });
        let line = server.log.wait_for("listening on 127.0.0.1:", 1, 0);
        line.rsplit(' ')
            .next()
            .unwrap()
            .clone_into(&mut server.address);
        server
    }

    pub fn connect(&self) -> Connection {
        let stream = TcpStream::connect(self.address.as_str()).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        Connection(BufReader::new(stream))
    }

    pub fn request(&self, method: &str, path: &str, body: &[u8]) -> (u16, Vec<u8>) {
        self.connect().request(method, path, body)
    }

    /// Starts a slow put, and closes the connection once the log shows it inside the update.
    pub fn hang_up_mid_update(&self, key: &str, body: &[u8]) {
        let skip = self.log.lines.lock().unwrap().len();
        let mut connection = self.connect();
        connection.send("PUT", &format!("/cache/{key}?delay_ms=10000"), body);
        self.log
            .wait_for(&format!("waiting mid-update for {key}"), 1, skip);
    }

    pub fn stats(&self) -> Value {
        serde_json::from_slice(&self.request("GET", "/stats", b"").1).unwrap()
    }

    pub fn drift(&self) -> i64 {
        let stats = self.stats();
        stats["recorded_size"].as_i64().unwrap() - stats["true_size"].as_i64().unwrap()
    }

    pub fn wait_for_lines(&self, text: &str, count: usize) {
        self.log.wait_for(text, count, 0);
    }

    pub fn exit_code(&mut self) -> Option<i32> {
        // A server that lives on must fail the test, not hang it.
        for _ in 0..PATIENCE.as_millis() {
            if let Some(status) = self.process.try_wait().unwrap() {
                return status.code();
            }
            thread::sleep(Duration::from_millis(1));
        }
        None
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// Serves any number of requests, one at a time. Dropping it hangs up.
pub struct Connection(BufReader<TcpStream>);

impl Connection {
    pub fn send(&mut self, method: &str, path: &str, body: &[u8]) {
        let head = format!(
            "{method} {path} HTTP/1.1\r\nhost: localhost\r\ncontent-length: {}\r\n\r\n",
            body.len()
        );
        (self
            .0
            .get_mut()
            .write_all(&[head.as_bytes(), body].concat()))
        .unwrap();
    }

    pub fn request(&mut self, method: &str, path: &str, body: &[u8]) -> (u16, Vec<u8>) {
        self.send(method, path, body);
        let lines = (&mut self.0).lines().map(Result::unwrap);
        let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        let length = head
            .iter()
            .find_map(|line| line.strip_prefix("content-length: "));
        let mut reply = vec![0; length.map_or(0, |length| length.parse().unwrap())];
        self.0.read_exact(&mut reply).unwrap();
        (head[0][9..12].parse().unwrap(), reply)
    }

    pub fn get(&mut self, key: &str) -> Option<Vec<u8>> {
        match self.request("GET", &format!("/cache/{key}"), b"") {
            (200, value) => Some(value),
            (404, _) => None,
            other => panic!("{other:?}"),
        }
    }
}
