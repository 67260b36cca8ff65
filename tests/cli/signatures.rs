//! What makes gem refuse a registry.

use crate::package::Package;
use crate::servers::{self, Nginx};
use crate::world::World;

fn world() -> World {
    World::with_registry([Package::new("Terrain", "1")])
}

#[test]
fn force_overrides_no_wrong_signature_hash_expiry_or_old_index() {
    let newer = "cp -r www old; $GEM publish --to www --key key; $GEM registry update; rm -r www .cache; mv old www";
    let other = "rm -r www; for n in 1 2; do $GEM publish Terrain-1 --to www --key key; done";
    for (attack, message) in [
        ("sed -i s/About/Abouz/ www/index.json", "no valid signature"),
        ("touch www/index.json; rm www/index.json.minisig", "no valid signature"),
        (
            "minisign -GW -s k -p k.pub; minisign -Sm www/index.json -s k; touch www/index.json",
            "no valid signature",
        ),
        (
            "printf x | dd of=$(ls www/packages/*/*.gz) bs=1 seek=5 conv=notrunc",
            "does not have the SHA-256",
        ),
        ("echo more >> $(ls www/packages/*/*.gz)", "is larger than"),
        ("$GEM publish --to www --key key --expires 2020-01-01T00:00:00Z", "expired at 2020"),
        (newer, "older than the one last seen"),
        (other, "that of another registry"),
        (
            "sed -i 's/\"format\": 1/\"format\": 2/' www/index.json; minisign -Sm www/index.json -s key",
            "upgrade gem",
        ),
        (
            "sed -i 's|\"packages/|\"../|' www/index.json; minisign -Sm www/index.json -s key",
            "not a path within a registry",
        ),
    ] {
        let world = world();
        world.sh(attack).succeeds();
        world.refuses("install Terrain --force", message);
    }
}

#[test]
fn an_unsigned_registry_needs_a_flag() {
    let world = World::new();
    world
        .gem(&format!("publish {} --to www --unsigned", world.add(Package::new("Terrain", "1"))))
        .succeeds();
    world.refuses("registry add lab www", "--unsigned");
    world.refuses("install Terrain --from ./www", "must be added");
    world
        .sh("$GEM registry add lab www --unsigned; $GEM install Terrain; $GEM registry list")
        .succeeds()
        .prints("www  unsigned");
    world.gem("registry remove lab").succeeds();
    world.refuses("upgrade", "not among your registries");
}

#[test]
fn a_key_is_replaced_and_the_old_one_then_signs_nothing() {
    let world = world();
    let replace = "$GEM keygen new.key --no-password; $GEM publish --to www --key key --key new.key --retire-key key.pub
                   $GEM registry update; $GEM publish --to www --key new.key; $GEM install Terrain";
    world.sh(replace).succeeds();
    world
        .sh("minisign -Sm www/index.json -s key; touch www/index.json; $GEM registry update")
        .fails_with("no valid signature");
}

#[test]
fn an_index_caught_between_its_two_renames_still_verifies() {
    let world = world();
    world.sh("cp www/index.json.minisig old").succeeds();
    world.publish([Package::new("Terrain", "2")]);
    world.sh("mv www/index.json.minisig{,.next}; mv old www/index.json.minisig; $GEM install Terrain").succeeds().prints("2.0.0");
}

#[test]
fn the_first_registry_owns_a_name_and_an_upgrade_stays_where_it_came_from() {
    let world = world();
    let publish = |version: &str| {
        world
            .gem(&format!(
                "publish {} --to second --key key",
                world.add(Package::new("Terrain", version))
            ))
            .succeeds()
    };
    publish("5");
    world.gem("registry add later second --key key.pub").succeeds();
    world.gem("install Terrain").succeeds().prints("Terrain 1.0.0");
    world.gem("upgrade").succeeds().prints("Nothing to upgrade");
    world.refuses("install Terrain@5", "there is no version 5.0.0, only Terrain 1.0.0");
    world.gem("install Terrain --from later").succeeds().prints("Terrain 5.0.0");
    publish("6");
    world.publish([Package::new("Terrain", "9")]);
    world.gem("upgrade").succeeds().prints("Terrain 6.0.0");
}

#[test]
fn a_token_is_sent_to_its_registry_alone_and_is_never_stored_or_printed() {
    let world = World::new();
    world.publish([Package::new("Terrain", "1")]);
    let (elsewhere, heads) = servers::faulty(&world, |_, _, _| None);
    let rules = format!(
        "if ($http_authorization !~ '^(Bearer t0ken|Basic bWU6dDBrZW4=)$') {{ return 401; }} location /packages {{ return 302 {elsewhere}$uri; }}"
    );
    let server = Nginx::start(&world, "", &rules);
    let add = format!("registry add my-lab {} --key key.pub", server.url(""));
    world.refuses(&add, "GRASS_GEM_TOKEN_MY_LAB");
    world.refuses(&add.replace("//", "//me:t0ken@"), "no password");
    let run = world
        .sh(&format!(
            "export GRASS_GEM_TOKEN_MY_LAB=t0ken; $GEM -v {add}; $GEM -v install Terrain; $GEM lock"
        ))
        .succeeds();
    assert!(!format!("{run:?}").contains("t0ken"));
    world.sh("! grep -r t0ken .cache .config .local .grass8 gem.lock").succeeds();
    world.write(".netrc", "# mine\nmachine 127.0.0.1\n login me password t0ken\n");
    world.sh("rm -r .cache; $GEM install Terrain --prefix other").succeeds();
    let heads = heads.lock().unwrap();
    assert!(
        heads.len() == 2 && heads.iter().all(|head| !head.contains("authorization")),
        "{heads:?}"
    );
}
