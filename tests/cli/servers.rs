//! Servers on loopback.

use std::net::{TcpListener, TcpStream};
use std::process::Child;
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
