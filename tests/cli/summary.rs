//! A change of many packages prints a short summary.

use crate::package::Package;
use crate::world::World;

#[test]
fn many_packages_take_a_few_lines_unless_verbose_is_given() {
    let world = World::new();
    let called: Vec<String> = (0..60).map(|number| format!("r.part{number:02}")).collect();
    let calls = called.iter().map(|name| format!("gs.run_command('{name}')\n"));
    world.add(Package::python("all/r.basin", &calls.collect::<String>()));
    called.iter().for_each(|name| drop(world.add(Package::python(&format!("all/{name}"), ""))));
    let lines = |command: &str| -> Vec<String> {
        world.gem(command).succeeds().stdout.lines().map(str::to_owned).collect()
    };

    world.gem("install r.basin --from all --dry-run").succeeds().prints("r.part59");
    let printed = lines("install r.basin --from all");
    assert!(
        printed[0].starts_with("Installed r.basin and 60 addons that it calls in "),
        "{printed:?}"
    );
    assert!(printed[1].starts_with("  + r.part00  r.part01  "), "{printed:?}");
    assert_eq!(
        printed[5..],
        ["    and 24 more (`gem history --verbose` lists all)", "Try: gem run r.basin --help"]
    );
    world.gem("history --verbose").succeeds().prints("+r.part59");

    world.gem("uninstall r.basin").succeeds();
    assert_eq!(lines("autoremove")[0], "Uninstalled 60 packages");
    assert!(lines("rollback")[1].starts_with("  + r.part00  r.part01  "));
    world.gem("autoremove").succeeds();
    assert!(lines("install r.basin --from all --verbose").len() > 120);
}
