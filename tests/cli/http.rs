//! HTTP as RFC 9110 describes it, proxies, `.netrc` and certificates.

use std::io::Write;
use std::time::{Duration, Instant, SystemTime};

use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder, ZlibEncoder};

use crate::git::commit;
use crate::package::Package;
use crate::python::{Wheel, addon};
use crate::servers::{Daemon, Nginx, faulty, reply};
use crate::world::World;

fn world_with_archive() -> World {
    let world = World::new();
    let noise: Vec<u8> = std::iter::repeat_with(|| fastrand::u8(..)).take(9000).collect();
    let folder = world.add(Package::new("Terrain", "1.0").file("noise", noise));
    world.gem(&format!("pack {folder} --output www/t.tar.gz")).succeeds();
    world
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::none());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_connection_that_is_cut_at_any_point_is_made_again() {
    let world = world_with_archive();
    type Framing = fn(&[u8]) -> Vec<u8>;
    let framings: [Framing; 3] = [
        |file| reply("200 OK\r\nETag: \"1\"", file),
        |file| {
            let head = format!(
                "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n{:x}\r\n",
                file.len()
            );
            [head.as_bytes(), file, b"\r\n0\r\n\r\n"].concat()
        },
        |file| [b"HTTP/1.0 200 OK\r\n\r\n", file].concat(),
    ];
    for (framing, at) in framings.iter().flat_map(|f| [0, 6, 18, 100, 9000].map(|at| (*f, at))) {
        let (url, _) = faulty(&world, move |number, head, file| match number {
            0 => Some(framing(file)[..at].to_vec()),
            _ => (!head.contains("range")).then(|| framing(file)),
        });
        world.gem(&format!("query {url}/t.tar.gz")).succeeds().prints("Terrain");
    }
}

#[test]
fn a_download_goes_on_for_as_long_as_it_advances_and_never_joins_two_versions() {
    let world = world_with_archive();
    let (url, heads) = faulty(&world, |_, head, file| {
        let start = head.split("range: bytes=").nth(1).and_then(|rest| rest.split('-').next());
        let at: usize = start.map_or(0, |at| at.parse().unwrap());
        let range = format!("bytes {at}-{}/{}", file.len() - 1, file.len());
        let whole =
            reply(&format!("206 Part\r\nETag: \"1\"\r\nContent-Range: {range}"), &file[at..]);
        Some(whole[..whole.len().min(1200)].to_vec())
    });
    world.gem(&format!("query {url}/t.tar.gz")).succeeds();
    assert!(heads.lock().unwrap()[7].contains("if-range: \"1\""));

    for tag in ["", "\r\nETag: W/\"1\""] {
        let (url, heads) = faulty(&world, move |number, _, _| {
            (number == 0).then(|| reply(&format!("200 OK{tag}"), &[7; 900])[..500].to_vec())
        });
        world.gem(&format!("query {url}/t.tar.gz")).succeeds();
        assert!(!heads.lock().unwrap()[1].contains("range"));
    }
}

#[test]
fn a_busy_server_gets_the_pause_that_it_asks_for() {
    let world = world_with_archive();
    let (url, _) = faulty(&world, |number, _, _| {
        let later = httpdate::fmt_http_date(SystemTime::now() + Duration::from_secs(3));
        let answers = ["408 Timeout".to_owned(), format!("503 Busy\r\nRetry-After: {later}")];
        answers.get(number).map(|status| reply(status, b""))
    });
    let begun = Instant::now();
    world.gem(&format!("query {url}/t.tar.gz")).succeeds();
    assert!(begun.elapsed() >= Duration::from_secs(2));

    let (url, heads) = faulty(&world, |_, _, _| Some(reply("429 No\r\nRetry-After: 7200", b"")));
    world.refuses(&format!("install {url}/t.tar.gz"), "asks for a pause of 2 hours");
    assert_eq!(heads.lock().unwrap().len(), 1);
}

#[test]
fn an_encoded_answer_is_decoded_within_the_limits_or_refused_by_name() {
    let world = world_with_archive();
    let file = std::fs::read(world.path("www/t.tar.gz")).unwrap();
    let mut zlib = ZlibEncoder::new(Vec::new(), Compression::fast());
    let mut raw = DeflateEncoder::new(Vec::new(), Compression::fast());
    zlib.write_all(&file).and_then(|()| raw.write_all(&file)).unwrap();
    let zstd = |bytes: &[u8]| zstd::encode_all(bytes, 1).unwrap();
    let serve = |name: &'static str, body: Vec<u8>| {
        let status = format!("200 OK\r\nContent-Encoding: {name}");
        format!("query {}/t.tar.gz", faulty(&world, move |_, _, _| Some(reply(&status, &body))).0)
    };
    for (name, body) in [
        ("gzip", gzip(&file)),
        ("x-gzip", file.clone()),
        ("deflate", zlib.finish().unwrap()),
        ("Deflate", raw.finish().unwrap()),
        ("gzip, zstd", zstd(&gzip(&file))),
        ("UTF-8", file.clone()),
    ] {
        world.gem(&serve(name, body)).succeeds();
    }
    world.refuses(&serve("br", file.clone()), "the content encoding br");
    world.refuses(&serve("zstd", file), "not valid in its content encoding, zstd");
    let bomb = serve("zstd", zstd(&[0; 200_000]));
    world.env("GRASS_GEM_MAX_BYTES", "100000").refuses(&bomb, "more than the 100000 bytes");
}

#[test]
fn a_registrys_hashes_hold_whether_a_server_encodes_an_archive_or_only_says_so() {
    for encodes in [true, false] {
        let world = World::new();
        world.publish([Package::new("Terrain", "1")]);
        let (url, _) = faulty(&world, move |_, head, file| {
            let as_is = !encodes && head.contains(".tar.gz");
            let body = if as_is { file.to_vec() } else { gzip(file) };
            Some(reply("200 OK\r\nContent-Encoding: gzip", &body))
        });
        world
            .sh(&format!("$GEM registry add lab {url} --key key.pub; $GEM install Terrain"))
            .succeeds();
    }
}

#[test]
fn a_socks_proxy_is_used_and_an_unknown_kind_of_proxy_is_not_bypassed() {
    let world = world_with_archive();
    let nginx = Nginx::start(&world, "", "");
    let socks = Daemon::start(&world, "exec microsocks -i 127.0.0.1 -p $PORT -u me -P s3cret");
    let query =
        |setting: String| world.sh(&format!("{setting} $GEM query {}", nginx.url("t.tar.gz")));
    query(format!("all_proxy=socks5h://me:s3cret@127.0.0.1:{}", socks.port)).succeeds();
    query(format!("http_proxy=socks5://me:s3cret@127.0.0.1:{}", socks.port)).succeeds();
    query(format!("all_proxy=socks5://me:wrong@127.0.0.1:{}", socks.port))
        .fails_with("the proxy that all_proxy names failed");
    query("http_proxy=gopher://127.0.0.1:1".into()).fails_with("http_proxy is not the address");
    query("no_proxy='*' http_proxy=127.0.0.1:1".into()).succeeds();
}

#[test]
fn netrc_gives_the_credentials_that_it_gives_curl() {
    let world = world_with_archive();
    let (url, heads) = faulty(&world, |_, head, _| {
        (!head.to_lowercase().contains("authorization")).then(|| reply("401 No", b""))
    });
    let sent = || {
        let head = heads.lock().unwrap().pop().unwrap();
        let mut lines = head.lines().filter_map(|line| line.split_once("uthorization: "));
        lines.next().map(|(_, value)| value.to_owned())
    };
    for (text, user) in [
        ("machine 127.0.0.1 password \"a \\\"b\\\\\" login me", ""),
        (
            "machine other login x password y\nMACHINE 127.0.0.1\nLOGIN me\naccount a\nPassword p#q",
            "",
        ),
        (
            "macdef init\nmachine 127.0.0.1 login x password y\n\nmachine 127.0.0.1 login me password p",
            "",
        ),
        ("machine 127.0.0.1 login me password p port 22 # note\n", ""),
        ("machine 127.0.0.1 login me password p\nmachine 127.0.0.1 login you password q", "you@"),
        ("machine other login x password y\ndefault login any password p", ""),
    ] {
        world.write(".netrc", format!("{text}\n"));
        let url = format!("{}/t.tar.gz", url.replace("//", &format!("//{user}")));
        world.sh(&format!("curl -fsn -o /dev/null {url}")).succeeds();
        let by_curl = sent().unwrap();
        world.gem(&format!("query {url}")).succeeds();
        assert_eq!(sent().unwrap(), by_curl, "{text}");
    }
}

#[test]
fn after_a_redirect_a_host_gets_only_its_own_entry_of_netrc() {
    let world = world_with_archive();
    let (second, heads) = faulty(&world, |_, head, _| {
        (!head.contains("authorization: Basic Yjoy")).then(|| reply("401 No", b""))
    });
    let to = second.replace("127.0.0.1", "localhost");
    let (first, _) = faulty(&world, move |_, _, _| {
        Some(reply(&format!("302 Go\r\nLocation: {to}/t.tar.gz"), b""))
    });
    let query = format!("query {first}/t.tar.gz");
    world.write(".netrc", "machine 127.0.0.1 login a password 1\ndefault login c password 3");
    world.refuses(&query, "401");
    assert!(!heads.lock().unwrap().concat().contains("authorization"));
    world.write(".netrc", "machine localhost login b password 2");
    world.gem(&query).succeeds();
}

#[test]
fn one_certificate_setting_serves_downloads_git_and_pip_and_each_error_names_it() {
    let world = world_with_archive();
    world.add(Package::python("r.a", ""));
    commit(
        &world,
        "r.a",
        "git clone -q --bare . ../www/a.git; git -C ../www/a.git update-server-info;",
    );
    let wheel = Wheel::new("tide", "1.0").write(&world, "www/simple/tide");
    world.write("www/simple/tide/index.html", format!("<a href='{wheel}'>{wheel}</a>"));
    world.add(addon("r.b", "tide", "tide"));
    let nginx = Nginx::with_tls(&world);
    let url = format!("https://127.0.0.1:{}", nginx.port);
    // Each program's own setting names other authorities.
    let system = "/etc/ssl/certs/ca-certificates.crt";
    let world = ["GIT_SSL_CAINFO", "PIP_CERT", "REQUESTS_CA_BUNDLE"]
        .iter()
        .fold(world, |world, name| world.env(name, system))
        .env("PIP_CONFIG_FILE", "/dev/null")
        .env("PIP_RETRIES", "0")
        .env("PIP_INDEX_URL", &format!("{url}/simple"));
    let specs =
        [format!("{url}/t.tar.gz"), format!("{url}/a.git"), "./r.b --with-python-deps".into()];
    for spec in &specs {
        world.refuses(&format!("install {spec}"), "set SSL_CERT_FILE");
    }
    let with =
        |file: &str, spec: &str| world.sh(&format!("SSL_CERT_FILE={file} $GEM install {spec}"));
    with("absent.pem", &specs[0]).fails_with("absent.pem, and there is no such file");
    with("ca.key", &specs[1]).fails_with("ca.key, which holds no certificate");
    world.sh("openssl x509 -in ca.pem -outform der -out ca.cer").succeeds();
    for (spec, file) in specs.iter().zip(["ca.cer", "ca.cer", "ca.pem"]) {
        with(file, spec).succeeds();
    }
    world.sh("git config --global http.sslCAInfo ~/ca.pem").succeeds();
    with("site.pem", &format!("{} --force", specs[1])).succeeds();
}

#[test]
fn a_self_signed_certificate_is_trusted_if_it_is_named_and_current_and_for_that_server() {
    let world = world_with_archive();
    let make =
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=site";
    for (time, address, fault) in [
        ("+0", "127.0.0.1", None),
        ("+0", "127.0.0.2", Some("not valid for name")),
        ("-90d", "127.0.0.1", Some("expired")),
    ] {
        let script = format!(
            "faketime -f {time} {make} -keyout own.key -out own.pem -addext subjectAltName=IP:{address}
             {make} -keyout other.key -out other.pem"
        );
        world.sh(&script).succeeds();
        let nginx =
            Nginx::start(&world, "ssl", "ssl_certificate own.pem; ssl_certificate_key own.key;");
        let query = |file: &str| {
            world.sh(&format!(
                "SSL_CERT_FILE={file} $GEM query https://127.0.0.1:{}/t.tar.gz",
                nginx.port
            ))
        };
        query("other.pem").fails_with("is not trusted");
        match fault {
            Some(fault) => query("own.pem").fails_with(fault),
            None => query("own.pem").succeeds(),
        };
    }
}
