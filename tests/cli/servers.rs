//! Servers on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Child;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::world::World;

pub struct Nginx {
    child: Child,
    pub port: u16,
}

impl Nginx {
    /// Serves the folder `www`. `listen` and `extra` go into its configuration.
    pub fn start(world: &World, listen: &str, extra: &str) -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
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
        let mut nginx = world.command("/usr/sbin/nginx");
        let child = nginx
            .args(["-e", "error.log", "-c", "nginx.conf", "-p"])
            .arg(world.path(""))
            .spawn()
            .unwrap();
        let server = Self { child, port };
        for _ in 0..500 {
            if TcpStream::connect(("127.0.0.1", port)).is_ok() {
                return server;
            }
            std::thread::sleep(Duration::from_millis(20));
        }
        panic!("nginx did not start");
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

impl Drop for Nginx {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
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
