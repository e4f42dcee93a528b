//! A run that serves its dashboard, and just enough HTTP to talk to it and to chromedriver.
//! A client library would not let a test write its own `Host`, or stop reading.

use crate::product::Desk;
use crate::running::Running;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

/// Ids that would be markup, formulas or terminal commands if they did not stay text.
pub const AWKWARD_IDS: [&str; 10] = [
    "</script><script>document.title='taken'</script>",
    "<img src=x onerror=\"document.title='taken'\">",
    "]]>-->&amp;",
    "=1+1",
    "-2",
    "say \"hi\", 'you'",
    "line\nbreak\ttab",
    "\u{1b}[31m",
    "\\u{1b}[31m",
    "$title$ \u{202e}é",
];

/// A scenario of a ring of [`AWKWARD_IDS`].
pub fn awkward_ring() -> String {
    let ids = AWKWARD_IDS.iter();
    format!(
        "topology.links = {}\n",
        json!(ids.clone().zip(ids.cycle().skip(1)).collect::<Vec<_>>())
    )
}

pub struct Reply {
    pub status: u16,
    /// In lower case.
    pub head: String,
    stream: BufReader<TcpStream>,
}

/// `line` is a method and a path. A header in `headers` replaces the usual one.
pub fn request(address: &str, line: &str, headers: &[(&str, &str)], body: &str) -> Reply {
    let mut stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
    let length = body.len().to_string();
    let usual =
        [("Host", address), ("Content-Type", "application/json"), ("Content-Length", &length)];
    let usual = usual.iter().filter(|(name, _)| headers.iter().all(|(given, _)| given != name));
    let headers: String =
        usual.chain(headers).map(|(name, value)| format!("{name}: {value}\r\n")).collect();
    // Under HTTP/1.0 a stream comes without chunks.
    let version = if line.contains("/events") { "1.0" } else { "1.1" };
    stream.write_all(format!("{line} HTTP/{version}\r\n{headers}\r\n{body}").as_bytes()).unwrap();
    let (mut stream, mut head) = (BufReader::new(stream), String::new());
    while stream.read_line(&mut head).unwrap() > 2 {}
    Reply { status: head[9..12].parse().unwrap(), head: head.to_lowercase(), stream }
}

impl Reply {
    pub fn text(mut self) -> String {
        let length = self.head.lines().find_map(|line| line.strip_prefix("content-length:"));
        let mut body = vec![0; length.unwrap().trim().parse().unwrap()];
        self.stream.read_exact(&mut body).unwrap();
        String::from_utf8(body).unwrap()
    }

    #[track_caller]
    pub fn json(self) -> Value {
        let (status, text) = (self.status, self.text());
        assert_eq!(status, 200, "{text}");
        serde_json::from_str(&text).unwrap()
    }

    /// Reads the events up to a frame that is `wanted`.
    #[track_caller]
    pub fn frame(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        // Empty lines and keep-alives would go on for ever.
        let lines = (&mut self.stream).lines().take(3_000).map(Result::unwrap);
        let data = lines.filter_map(|line| serde_json::from_str(line.strip_prefix("data: ")?).ok());
        { data }.find(wanted).expect("the wanted frame never came")
    }
}

pub struct Served {
    pub process: Running,
    pub url: String,
    pub address: String,
}

impl Served {
    /// `what` is `dashboard` or `metrics`.
    pub fn new(mut process: Running, what: &str) -> Self {
        let url = process.says(&format!("{what}: "));
        Self { process, address: url.split('/').nth(2).unwrap().into(), url }
    }

    pub fn start(desk: &Desk, line: &str) -> Self {
        Self::new(desk.start(&format!("{line} --ui-listen 0")), "dashboard")
    }

    pub fn get(&self, path: &str) -> Reply {
        request(&self.address, &format!("GET {path}"), &[], "")
    }

    pub fn post(&self, path: &str, body: Value) -> Reply {
        request(&self.address, &format!("POST {path}"), &[], &body.to_string())
    }

    #[track_caller]
    pub fn command(&self, command: Value) -> Value {
        self.post("/command", command).json()
    }
}
