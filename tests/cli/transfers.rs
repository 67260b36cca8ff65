//! Getting indexes and archives from servers, good and faulty.

use crate::package::Package;
use crate::servers::{self, Nginx, reply};
use crate::world::World;

#[test]
fn nginx_is_asked_conditionally_and_offline_works_from_the_cache() {
    let world = World::new();
    world.publish([
        Package::new("Base", "1"),
        Package::new("Terrain", "1").depends("Base", "1"),
        Package::new("Other", "1"),
    ]);
    let server = Nginx::start(&world, "", "");
    world.gem(&format!("registry add lab {} --key key.pub", server.url(""))).succeeds();
    world.sh("$GEM install Terrain; $GEM install Terrain --prefix second; $GEM lock").succeeds();
    let log = world.read("access.log");
    assert_eq!(
        (log.matches("index.json HTTP/1.1\" 304").count(), log.matches(".tar.gz").count()),
        (2, 2),
        "{log}"
    );
    world.gem("sync").succeeds().prints("Nothing to do");
    world.gem("install Terrain --offline --prefix third").succeeds();
    world.refuses("install Other --offline", "the cache lacks http").says("Other-1.0.0");
    assert_eq!(world.read("access.log"), log);
    drop(server);
    world.gem("install Terrain --prefix fourth").succeeds().says("its cached index is used");
    world.gem("registry update").fails_with("cannot use the registry lab");
}

#[test]
fn a_registry_works_over_https_and_through_a_redirect_to_it() {
    let world = World::new();
    world.publish([Package::new("Terrain", "1")]);
    let server = Nginx::with_tls(&world);
    let secure = server.url("").replace("http:", "https:");
    let to = secure.clone();
    let (plain, _) = servers::faulty(&world, move |_, head, _| {
        Some(reply(
            &format!("302 Found\r\nLocation: {to}{}", &head.split(' ').nth(1).unwrap()[1..]),
            b"",
        ))
    });
    world.refuses(&format!("registry add lab {secure} --key key.pub"), "certificate");
    let script = format!(
        "export SSL_CERT_FILE=ca.pem; $GEM registry add lab {secure} --key key.pub; $GEM install Terrain; $GEM registry add moved {plain} --key key.pub"
    );
    world.sh(&script).succeeds();
}

#[test]
fn busy_servers_are_tried_again_and_a_cut_download_is_resumed() {
    let world = World::new();
    let noise: Vec<u8> = std::iter::repeat_with(|| fastrand::u8(..)).take(50_000).collect();
    world.publish([Package::new("Terrain", "1").file("noise", noise)]);
    let (url, heads) = servers::faulty(&world, |number, head, file| match number {
        0 => Some(reply("429 Too Many Requests\r\nRetry-After: 1", b"")),
        1 => Some(reply("503 Unavailable", b"")),
        _ if head.contains(".tar.gz") && !head.contains("range") => {
            Some(reply("200 OK", file)[..20_000].to_vec())
        }
        _ => None,
    });
    world
        .sh(&format!("$GEM -v registry add lab {url} --key key.pub; $GEM install Terrain"))
        .succeeds()
        .says("trying again in 1.0 s");
    assert!(heads.lock().unwrap().last().unwrap().contains("range: bytes=199"));

    let (url, heads) = servers::faulty(&world, |_, _, _| Some(reply("500 Broken", b"")));
    world.refuses(&format!("registry add broken {url} --key key.pub"), "500");
    assert_eq!(heads.lock().unwrap().len(), 5);
}

#[test]
fn keep_going_passes_over_an_archive_that_cannot_be_had() {
    let world = World::with_registry([Package::new("Base", "1"), Package::new("Lost", "1")]);
    world
        .sh("rm www/packages/Lost/*.gz; $GEM install --keep-going Lost Base")
        .fails_with("Lost: cannot get Lost 1.0.0");
    assert_eq!(world.installed(), ["Base 1.0.0"]);
}
