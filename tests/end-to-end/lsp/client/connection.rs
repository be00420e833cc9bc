//! A server process, and the messages that it has sent.

use std::collections::BTreeMap;
use std::io::{BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use portent::lsp::{Frame, FrameReader};
use serde_json::{Value, json};

/// Only so that a hang fails.
const PATIENCE: Duration = Duration::from_secs(180);

pub struct Connection {
    pub process: Child,
    /// The server's requests and notifications, and responses that nobody has taken.
    pub log: Vec<Value>,
    /// The latest `portent/status`.
    pub status: Value,
    /// The latest `publishDiagnostics`, by URI.
    pub published: BTreeMap<String, Value>,
    /// The result for each of the server's requests, by method. It is `null` for the others.
    pub answers: BTreeMap<&'static str, Value>,
    messages: mpsc::Receiver<Value>,
    next_id: u64,
}

impl Connection {
    pub fn with_environment(variables: &[(&str, &str)]) -> Connection {
        let mut command = Command::new(env!("CARGO_BIN_EXE_portent"));
        command.envs(variables.iter().copied());
        let mut process =
            command.args(["lsp", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let frames = FrameReader::new(BufReader::new(process.stdout.take().unwrap()));
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            for frame in frames {
                let Frame::Body(body) = frame else { panic!("the server sent {frame:?}") };
                sender.send(serde_json::from_slice(&body).unwrap()).ok();
            }
        });
        let (published, answers) = (BTreeMap::new(), BTreeMap::new());
        Connection { process, log: Vec::new(), status: Value::Null, published, answers, messages, next_id: 0 }
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string().as_bytes());
    }

    /// The result. An error fails the test.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.begin(method, params);
        let mut response = self.response(id);
        assert!(response["error"].is_null(), "{method}: {response}");
        response["result"].take()
    }

    pub fn begin(&mut self, method: &str, params: Value) -> u64 {
        self.next_id += 1;
        self.send(
            json!({ "jsonrpc": "2.0", "id": self.next_id, "method": method, "params": params }).to_string().as_bytes(),
        );
        self.next_id
    }

    pub fn response(&mut self, id: u64) -> Value {
        self.take(|message| message["id"] == id && message["method"].is_null())
    }

    /// Takes the first such message out of the log, and waits for one if there is none.
    pub fn take(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let mut found = self.log.iter().position(&is_wanted);
        while found.is_none() {
            self.receive();
            found = Some(self.log.len() - 1).filter(|&last| is_wanted(&self.log[last]));
        }
        self.log.remove(found.unwrap())
    }

    pub fn receive(&mut self) {
        let message: Value = self.messages.recv_timeout(PATIENCE).expect("the server should send more");
        match message["method"].as_str() {
            Some("portent/status") => self.status = message["params"].clone(),
            Some("textDocument/publishDiagnostics") => {
                self.published.insert(message["params"]["uri"].as_str().unwrap().to_owned(), message["params"].clone());
            }
            Some(method) if !message["id"].is_null() => {
                let answer = json!({ "jsonrpc": "2.0", "id": message["id"], "result": self.answers.get(method) });
                self.send(answer.to_string().as_bytes());
            }
            _ => {}
        }
        self.log.push(message);
    }

    pub fn send(&mut self, body: &[u8]) {
        self.write(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat());
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.process.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}
