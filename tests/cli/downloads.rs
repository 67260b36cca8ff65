use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::time::Duration;

use crate::package::Package;
use crate::servers::Nginx;
use crate::world::World;

fn world_with_archive() -> World {
    let world = World::new();
    let folder = world.add(Package::new("Terrain", "1.0"));
    world.gem(&format!("pack {folder} --output www/t.tar.gz")).succeeds();
    world
}

/// Answers one request with `reply`, then stays silent for `linger` and hangs up.
fn faulty_server(reply: &'static str, linger: Duration) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/t.tar.gz", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        BufReader::new(&stream)
            .lines()
            .take_while(|line| !line.as_ref().unwrap().is_empty())
            .count();
        stream.write_all(reply.as_bytes()).unwrap();
        std::thread::sleep(linger);
    });
    url
}

#[test]
fn a_url_installs_through_redirects_and_its_secrets_are_not_kept() {
    let world = world_with_archive();
    let nginx = Nginx::start(&world, "", "location = /latest { return 302 /t.tar.gz; }");
    let run = world
        .gem(&format!("install http://me:s3cret@127.0.0.1:{}/latest?token=s3cret", nginx.port));
    let run = run.succeeds().says("Downloading").prints("Installed Terrain");
    assert!(!format!("{run:?}").contains("s3cret"));
    let source = &world.gem("query Terrain --json").json()["source"];
    assert_eq!(source["url"], format!("http://127.0.0.1:{}/latest", nginx.port));
}

#[test]
fn https_needs_a_certificate_that_the_system_trusts() {
    let world = world_with_archive();
    let nginx = Nginx::with_tls(&world);
    let install = format!("install https://127.0.0.1:{}/t.tar.gz", nginx.port);
    world.refuses(&install, "certificate");
    world.env("SSL_CERT_FILE", "ca.pem").gem(&install).succeeds();
}

#[test]
fn proxy_variables_are_honoured() {
    let world = world_with_archive();
    let nginx = Nginx::start(&world, "", "");
    let world = world.env("http_proxy", &format!("http://127.0.0.1:{}", nginx.port));
    // Nothing listens on port 1, so only the proxy can answer.
    world.gem("install http://127.0.0.1:1/t.tar.gz").succeeds();
    world.env("no_proxy", "127.0.0.1").refuses("query http://127.0.0.1:1/t.tar.gz", "refused");
}

#[test]
fn a_failed_download_names_its_cause() {
    let world = world_with_archive().env("GRASS_GEM_TIMEOUT", "1");
    let nginx = Nginx::start(&world, "", "location = /loop { return 302 /loop; }");
    let base = format!("http://127.0.0.1:{}", nginx.port);
    world.refuses(&format!("install {base}/absent.tar.gz"), "404 Not Found");
    world.refuses(&format!("install {base}/loop"), "redirects");
    world.refuses(&format!("install {base}/t.tar.gz --offline"), "--offline");
    let partial = "HTTP/1.1 200 OK\r\nContent-Length: 900\r\n\r\nsome";
    world.refuses(&format!("install {}", faulty_server(partial, Duration::ZERO)), "broke off");
    world.refuses(&format!("install {}", faulty_server("", Duration::from_secs(20))), "timed out");
    world.refuses(
        &format!("install {}", faulty_server(partial, Duration::from_secs(20))),
        "timed out",
    );
}
