//! Servers on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::process::CommandExt;
use std::process::{Child, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};

use crate::world::World;

fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// A server that runs until it is dropped.
pub struct Daemon {
    child: Child,
    pub port: u16,
}

impl Daemon {
    /// `script` has to listen on `$PORT`.
    pub fn start(world: &World, script: &str) -> Self {
        Self::at(world, free_port(), script)
    }

    fn at(world: &World, port: u16, script: &str) -> Self {
        let mut command = world.command("/bin/sh");
        command.args(["-c", script]).env("PORT", port.to_string()).process_group(0);
        let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let server = Self { child, port };
        for _ in 0..500 {
            if TcpStream::connect(("127.0.0.1", port)).is_ok() {
                return server;
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        panic!("`{script}` did not start to listen");
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        kill_process_group(Pid::from_child(&self.child), Signal::KILL).unwrap();
        self.child.wait().unwrap();
    }
}

pub struct Nginx {
    _daemon: Daemon,
    pub port: u16,
}

impl Nginx {
    /// Serves the folder `www`. `listen` and `extra` go into its configuration.
    pub fn start(world: &World, listen: &str, extra: &str) -> Self {
        let port = free_port();
        let folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
            .map(|name| format!("{name}_temp_path tmp;"));
        world.write(
            "nginx.conf",
            format!(
                "daemon off; master_process off; pid nginx.pid; events {{}} http {{ access_log access.log; {} \
                 server {{ listen 127.0.0.1:{port} {listen}; root www; {extra} }} }}",
                folders.join(" ")
            ),
        );
        let script = "exec /usr/sbin/nginx -e error.log -c nginx.conf -p \"$HOME\"";
        Self { _daemon: Daemon::at(world, port, script), port }
    }

    /// With a certificate from a new authority, `ca.pem`.
    pub fn with_tls(world: &World) -> Self {
        let new_key =
            "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
        world
            .sh(&format!(
                "{new_key} -subj /CN=ca -keyout ca.key -out ca.pem
             {new_key} -subj /CN=site -keyout site.key -out site.pem -CA ca.pem -CAkey ca.key \
               -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
            ))
            .succeeds();
        Self::start(world, "ssl", "ssl_certificate site.pem; ssl_certificate_key site.key;")
    }

    pub fn url(&self, path: &str) -> String {
        format!("http://127.0.0.1:{}/{path}", self.port)
    }
}

/// Serves the folder `www`, but for the requests that `fault` answers. It gets each request's
/// number, head and file. The heads are kept.
pub fn faulty(
    world: &World,
    fault: impl Fn(usize, &str, &[u8]) -> Option<Vec<u8>> + Send + 'static,
) -> (String, Arc<Mutex<Vec<String>>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (url, root) = (format!("http://{}", listener.local_addr().unwrap()), world.path("www"));
    let heads = Arc::new(Mutex::new(Vec::new()));
    let kept = heads.clone();
    std::thread::spawn(move || {
        for (number, mut stream) in listener.incoming().flatten().enumerate() {
            let lines = BufReader::new(&stream)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty());
            let head = lines.collect::<Vec<_>>().join("\n");
            kept.lock().unwrap().push(head.clone());
            let file = std::fs::read(root.join(&head.split(' ').nth(1).unwrap_or("/")[1..]));
            let start = head
                .split("range: bytes=")
                .nth(1)
                .map(|rest| rest.split('-').next().unwrap().parse::<usize>().unwrap());
            let answer =
                fault(number, &head, file.as_deref().unwrap_or(b"")).unwrap_or_else(|| {
                    match (file, start) {
                        (Ok(file), None) => reply("200 OK", &file),
                        (Ok(file), Some(at)) => reply(
                            &format!(
                                "206 Partial\r\nContent-Range: bytes {at}-{}/{}",
                                file.len() - 1,
                                file.len()
                            ),
                            &file[at..],
                        ),
                        (Err(_), _) => reply("404 Not Found", b""),
                    }
                });
            let _ = stream.write_all(&answer);
        }
    });
    (url, heads)
}

pub fn reply(status: &str, body: &[u8]) -> Vec<u8> {
    [
        format!("HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n", body.len())
            .as_bytes(),
        body,
    ]
    .concat()
}
