use std::process::Command;
use std::{fs, thread};

use grass_kit::Result;
use grass_kit::tools::{Interface, Kind, Tools};

use crate::session::Session;

/// g.extension may call GitHub, so it gets no network.
fn offline_interface(session: &Session, name: &str) -> Result<Interface> {
    let model = session.tools.call(name).unchecked().command()?;
    let mut command = Command::new("unshare");
    command.arg("-rn").arg(model.get_program()).arg("--interface-description");
    command.envs(model.get_envs().filter_map(|(key, value)| Some((key, value?))));
    Interface::parse(&command.output()?.stdout)
}

#[test]
fn reads_the_interface_of_every_tool() {
    let session = Session::new();
    let files = ["bin", "scripts"]
        .map(|folder| fs::read_dir(session.grass.gisbase().join(folder)).unwrap());
    let names =
        files.into_iter().flatten().map(|file| file.unwrap().file_name().into_string().unwrap());
    // g.parser serves scripts, and has no interface of its own.
    let names: Vec<String> = names.filter(|name| name != "g.parser").collect();
    assert!(names.len() > 400, "{names:?}");
    let fault = |name: &String| {
        let read = if name.starts_with("g.extension") {
            offline_interface(&session, name).map(Into::into)
        } else {
            session.tools.interface(name)
        };
        match read {
            Ok(interface) if interface.flags.iter().any(|flag| flag.name == "help") => None,
            other => Some(format!("{name}: {other:?}")),
        }
    };
    let faults: Vec<String> = thread::scope(|threads| {
        let start = |share: &'_ [String]| share.iter().filter_map(fault).collect::<Vec<_>>();
        let workers: Vec<_> =
            names.chunks(70).map(|share| threads.spawn(move || start(share))).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn an_interface_tells_of_parameters_and_is_shared_by_clones() {
    let session = Session::new();
    let interface = session.tools.interface("r.slope.aspect").unwrap();
    assert_eq!(
        (interface.name.as_str(), interface.keywords[0].as_str()),
        ("r.slope.aspect", "raster")
    );
    let find = |name| interface.parameters.iter().find(|p| p.name == name).unwrap();
    assert!(find("elevation").required && !find("slope").required);
    let slope = find("slope");
    let prompt = [&slope.age, &slope.element, &slope.prompt].map(Option::as_deref);
    assert_eq!(prompt, [Some("new"), Some("cell"), Some("raster")]);
    assert_eq!(find("zscale").kind, Kind::Float);
    assert_eq!(find("format").default.as_deref(), Some("degrees"));
    assert_eq!(find("format").values[1].0, "percent");
    let again = session.tools.clone().overwrite(true).interface("r.slope.aspect").unwrap();
    assert!(std::sync::Arc::ptr_eq(&interface, &again));
}

#[test]
fn reads_entities_amid_chatter_and_refuses_what_is_broken() {
    let xml = "hello\n<task name='t'><description>a &lt;b&gt;\n &#99;</description></task>bye";
    assert_eq!(Interface::parse(xml.as_bytes()).unwrap().description, "a <b> c");
    for (xml, why) in [
        ("usage: t", "no XML"),
        ("<task><flag>", "cut short"),
        ("<task></flag>", "broken"),
        ("<task>&secret;</task>", "broken"),
        ("<?xml version='1.0'?><html/>", "not <task>"),
        (&"<task>".repeat(100_000), "more than 64 deep"),
    ] {
        let error = Interface::parse(xml.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(why), "{error}");
    }
}

#[test]
fn a_later_process_needs_no_second_start_and_is_never_refused_by_an_old_answer() {
    let session = Session::new();
    let script = "#!/bin/sh\ncd \"$HOME\"; echo \"$1\" >> starts\n\
        echo \"<task name='t'><parameter name='$(cat key)' type='string' required='no'/></task>\"";
    session.grass.write("bin/t.keyed", script);
    session.grass.sh("chmod +x bin/t.keyed; echo old > key");
    // Like a new process, this shares nothing with the last one but the disk.
    let starts_of = |key: &str| {
        let tools = session.grass.variables().fold(Tools::new(), |tools, (k, v)| tools.env(k, v));
        let outcome = tools.call("t.keyed").set(key, "x").run();
        (outcome.is_ok(), session.grass.sh("wc -l < starts; rm starts").trim().to_owned())
    };
    assert_eq!(starts_of("old"), (true, "2".into()));
    assert_eq!(starts_of("old"), (true, "1".into()));
    session.grass.sh("echo new > key");
    assert_eq!(starts_of("new"), (true, "2".into()));
    assert_eq!(starts_of("old"), (false, "1".into()));
    session.grass.sh("truncate -s 20 .cache/grass-gem/interfaces/*");
    assert_eq!(starts_of("new"), (true, "2".into()));
}
