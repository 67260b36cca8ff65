//! Models validated and run in real GRASS.
#![cfg(feature = "grass-tests")]

mod session;

use session::Session;

/// `line` is a tool, then `key=value` and `-f` with spaces between.
fn action(id: u32, line: &str) -> String {
    let mut words = line.split(' ');
    let tool = words.next().unwrap();
    let setting = |word: &str| match word.split_once('=') {
        Some((key, value)) => format!("<parameter name='{key}'><value>{value}</value></parameter>"),
        None if word == "disabled" => "<disabled/>".to_owned(),
        None => format!("<flag name='{}'/>", &word[1..]),
    };
    let settings: String = words.map(setting).collect();
    format!("<action id='{id}' name='{tool}'><task name='{tool}'>{settings}</task></action>")
}

fn calc(id: u32, expression: &str) -> String {
    action(id, &format!("r.mapcalc expression={expression}"))
}

fn items(ids: &[u32]) -> String {
    ids.iter().map(|id| format!("<item>{id}</item>")).collect()
}

fn repeat(id: u32, head: &str, body: &[u32]) -> String {
    format!("<loop id='{id}'><condition>{head}</condition>{}</loop>", items(body))
}

fn variable(name: &str, kind: &str, value: &str) -> String {
    let value = format!("<value>{value}</value>");
    format!("<variables><variable name='{name}' type='{kind}'>{value}</variable></variables>")
}

fn intermediate(name: &str, writer: u32, reader: u32) -> String {
    format!(
        "<data><data-parameter prompt='raster'><value>{name}</value></data-parameter><intermediate/>
         <relation dir='to' id='{writer}'/><relation dir='from' id='{reader}'/></data>"
    )
}

fn maximum(session: &Session, map: &str) -> String {
    session.sh(&format!("r.info -r {map} | sed -n s/max=//p")).trim().to_owned()
}

#[test]
fn a_loop_with_a_variable_leaves_only_its_results() {
    let session = Session::new();
    session.model(&[
        variable("factor", "integer", "2"),
        repeat(1, "n in range(1, %factor)", &[2, 3, 4]),
        calc(2, "step%n=dem*%factor"),
        calc(3, "out%{n}=step%n+%n"),
        action(4, "r.unknown disabled"),
        intermediate("step%n", 2, 3),
    ]);
    session.sh("g.model m.gxm variables=factor=3");
    assert_eq!(session.maps(), "dem out1 out2");
    assert_eq!(maximum(&session, "out2"), "32");
    session.refuses("g.model m.gxm", &["Action (3)", "<out1> exists"]);
    assert_eq!(session.sh("g.model m.gxm --overwrite --quiet 2>&1"), "");
    assert_eq!(maximum(&session, "out1"), "21");
}

#[test]
fn rounds_that_share_a_map_give_what_they_give_in_order() {
    let session = Session::new();
    session.model(&[
        repeat(1, "n in range(1, 7)", &[2, 3, 4]),
        calc(2, "shared=%n"),
        calc(3, "out%n=shared*dem"),
        action(4, "r.info map=out%n -r"),
    ]);
    let expected: String = (1..7).map(|n| format!("min={n}\nmax={n}0\n")).collect();
    assert_eq!(session.sh("g.model m.gxm nprocs=8 --overwrite"), expected);
}

#[test]
fn a_change_of_region_or_mask_divides_the_run() {
    let session = Session::new();
    session.model(&[
        calc(1, "fine=row()"),
        action(2, "g.region res=2"),
        calc(3, "coarse=row()"),
        calc(4, "MASK=if(row()==1,1,null())"),
        calc(5, "masked=coarse"),
    ]);
    session.sh("g.model m.gxm nprocs=8");
    assert_eq!(["fine", "coarse", "masked"].map(|map| maximum(&session, map)), ["10", "5", "1"]);
}

#[test]
fn a_reclassed_map_waits_for_its_base() {
    let session = Session::new();
    session.sh("echo '1 thru 10 = 1\n11 thru 99 = 2' | r.reclass dem output=classes rules=-");
    session.model(&[calc(1, "slow=row()+10"), calc(2, "dem=slow"), calc(3, "out=classes")]);
    session.sh("r.mapcalc 'dem = row() * 2' --o; echo '1 thru 10 = 1\n11 thru 99 = 2' > rules
         r.reclass dem output=classes rules=rules --o; g.model m.gxm nprocs=8 --overwrite");
    assert_eq!(session.sh("r.info -r out"), "min=2\nmax=2\n");
}

#[test]
fn a_command_lists_maps_that_the_run_made_and_a_condition_chooses() {
    let session = Session::new();
    session.model(&[
        calc(1, "a1=1"),
        calc(2, "a2=2"),
        repeat(3, "map in `g.list type=raster pattern=a*`", &[4]),
        format!(
            "<if-else id='4'><condition>%map == 'a1'</condition><if>{}</if><else>{}</else></if-else>",
            items(&[5]),
            items(&[6])
        ),
        calc(5, "yes_%map=%map"),
        calc(6, "no_%map=%map"),
    ]);
    session.sh("g.model m.gxm");
    assert_eq!(session.maps(), "a1 a2 dem no_a2 yes_a1");
}

#[test]
fn values_set_variables_options_and_flags() {
    let session = Session::new();
    session.model(&[
        variable("n", "integer", "2"),
        calc(1, "out=%n"),
        action(2, "r.info map=dem -g"),
    ]);
    let run = |lines| session.sh(&format!("printf '{lines}' | g.model m.gxm values=- --o"));
    assert_eq!(run("n=7\n2.map=out\n2.-g=0\n2.-r=1\n"), "min=7\nmax=7\n");
    assert_eq!(run("n=\n2.map=\n2.-g=0\n2.-r=1\n"), "min=1\nmax=10\n");
    session.refuses("echo 9.map=x | g.model m.gxm values=-", &["no action (9)"]);
    session.refuses("g.model m.gxm variables=m=1", &["no variable <m>"]);
    session.refuses("g.model m.gxm variables=n=x --o", &["<x> is not an integer"]);
}

#[test]
fn every_fault_is_reported_before_anything_runs() {
    let session = Session::new();
    session.model(&[
        calc(1, "fine=1"),
        action(2, "r.unknown"),
        calc(3, "a=%nowhere"),
        action(4, "r.neighbors input=absent output=b method=best"),
        repeat(5, "n in open('x')", &[]),
        repeat(6, "n in `r.nothing`", &[]),
    ]);
    let faults =
        ["(2) r.unknown", "(3) r.mapcalc", "<nowhere>", "<absent>", "best", "<open>", "r.nothing"];
    session.refuses("g.model m.gxm", &faults);
    session.refuses("g.model m.gxm operation=validate", &faults);
}

#[test]
fn cycles_and_endless_models_are_refused() {
    let session = Session::new();
    let arrows = [intermediate("a", 1, 2), intermediate("b", 2, 1)].concat();
    session.model(&[calc(1, "a=b"), calc(2, "b=a"), arrows]);
    session.refuses("g.model m.gxm", &["cycle"]);
    session.model(&[repeat(1, &format!("n in {}", "[".repeat(9999)), &[])]);
    session.refuses("g.model m.gxm", &["more than 32 deep"]);
    session.model(&[repeat(1, "a in range(9999)", &[2]), repeat(2, "b in range(9999)", &[])]);
    session.refuses("g.model m.gxm", &["more than 100000"]);
    session.model(&[action(1, "g.model input=m.gxm")]);
    session.fails("g.model m.gxm", &["more than 8 deep"]);
}

#[test]
fn a_failed_run_resumes_and_then_cleans_up() {
    let session = Session::new();
    let model = |first| {
        session.model(&[
            calc(1, first),
            action(2, "r.info map=step -r"),
            action(3, "r.reclass input=step output=classes rules=rules"),
            calc(4, "out=step"),
            action(5, "g.remove type=raster name=classes -f"),
            intermediate("step", 1, 3),
        ]);
    };
    model("step=dem");
    session.refuses("g.model -r m.gxm", &["no unfinished run"]);
    session.fails("g.model m.gxm", &["Action (3) r.reclass failed", "rules", "-r"]);
    assert_eq!(session.maps(), "dem step");
    model("step=dem*2");
    session.fails("g.model -r m.gxm", &["Action (3)"]);
    assert_eq!(session.sh("echo '1 thru 99 = 1' > rules; g.model -r m.gxm"), "");
    assert_eq!(session.maps(), "dem out");
    assert_eq!(maximum(&session, "out"), "20");
    session.refuses("g.model -r m.gxm", &["no unfinished run"]);
}

#[test]
fn a_map_that_was_there_before_is_not_removed() {
    let session = Session::new();
    session.model(&[calc(1, "dem=1"), calc(2, "out=dem"), intermediate("dem", 1, 2)]);
    session.sh("g.model m.gxm --overwrite");
    assert_eq!(session.maps(), "dem out");
}
