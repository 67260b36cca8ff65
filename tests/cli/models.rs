//! Graphical Modeler files as tools.

use crate::gui::start_gui;
use crate::package::Package;
use crate::world::World;

/// Floods to each of two levels by way of an intermediate map, and calls the addon r.tell.
const FLOOD: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<gxm><window pos="0,0" size="800,600"/>
<properties><name>flood</name><description>Floods &amp; drains</description><author>The gem project</author></properties>
<variables>
<variable name="dem" type="raster"><description>The ground</description></variable>
<variable name="Surge" type="float"><value>0.5</value></variable>
</variables>
<action id="1" name="Lower" pos="100,100" size="125,50"><task name="r.mapcalc">
<parameter name="expression"><value>low = %dem - %Surge</value></parameter></task></action>
<action id="2" name="Flood" pos="300,100" size="125,50"><task name="r.mapcalc">
<parameter name="expression"><value>wet%level = low &lt; %level</value></parameter></task></action>
<action id="3" name="Tell" pos="500,100" size="125,50"><task name="r.tell">
<parameter name="input"><parameterized/><value>wet2</value></parameter></task></action>
<data pos="100,200" size="175,50"><data-parameter prompt="raster"><value>low</value></data-parameter><intermediate/></data>
<loop id="4" pos="300,20" size="175,40"><condition>level in [2, 4]</condition><item>2</item></loop>
</gxm>"#;

#[test]
fn a_model_installs_as_a_tool_runs_from_python_and_the_menu_and_uninstalls() {
    let world = World::with_cargo();
    world.add(Package::python("addons/r.tell", "open('told', 'w').write(gs.parser()[0]['input'])"));
    world.write("flood.gxm", FLOOD);
    world
        .gem("install flood.gxm --from addons")
        .succeeds()
        .prints("Modeler 1.0.1, which flood needs")
        .prints(", which flood calls");
    let page = world.read(world.prefix("docs/html/flood.html"));
    assert!(
        page.contains("Floods &amp; drains")
            && page.contains("<b>surge</b>=")
            && page.contains("Name of input raster map (r.tell)")
    );
    assert!(
        page.contains("<img src=\"flood/flood.model.png\"")
            && world.prefix("docs/html/flood/flood.model.png").exists()
    );

    let python =
        "import grass.script as gs; gs.run_command('flood', dem='ground', surge=1.5, input='wet4')";
    let session = format!(
        "g.region n=1 s=0 w=0 e=6 res=1; r.mapcalc 'ground = col()'; python3 -c \"{python}\"; r.univar -g wet2; g.list raster"
    );
    world.in_grass(&session).succeeds().prints("sum=3\nground\nwet2\nwet4\n");
    assert_eq!(world.read("told"), "wet4");
    world.in_grass("flood").fails_with("dem");
    world
        .in_grass(
            "flood dem=ground --o surge=9; r.univar -g wet2; g.remove -f raster pattern='wet*'",
        )
        .succeeds()
        .prints("sum=6\n");
    start_gui(&world, "flood dem=ground");
    world.in_grass("r.univar -g wet2").succeeds().prints("sum=2\n");

    world.sh("$GEM uninstall flood; $GEM autoremove").succeeds();
    assert_eq!(world.files(), [""; 0]);
}

#[test]
fn a_malformed_model_is_refused_before_anything_is_built() {
    let world = World::new();
    world.write("cut.gxm", &FLOOD[..400]);
    world.refuses("install cut.gxm", "cut.gxm: ");
    world.write("odd.gxm", FLOOD.replace("r.tell", "r.tell; rm x"));
    world.refuses("install odd.gxm", "action 3 runs");
}
