//! What a declaration accepts and refuses.

use grass_kit::{Args, Opt, Result, Rule, Tool};

fn tool() -> Tool {
    Tool::new("A tool")
        .option(Opt::raster_input().multiple())
        .option(Opt::integer("window_size", "Size").min(1).max(9).default_value(3))
        .option(Opt::float("weight", "Weight").min(-0.5))
        .option(Opt::text("method", "Method").choices(["mean", "median", "mode"]))
        .option(Opt::text("title", "Title"))
        .option(Opt::coordinates())
        .option(Opt::separator())
        .option(Opt::nprocs())
        .flag('a', "A")
        .flag('b', "B")
}

fn parse(tool: &Tool, line: &str) -> Result<Args> {
    tool.parse(line.split_whitespace())
}

#[test]
fn values_arrive_typed_whole_and_with_defaults() -> Result<()> {
    let args = parse(&tool(), "x,y -a in=z m=med c=1.5,-2 t=a,b=c sep=tab weight= nprocs=3")?;
    assert_eq!(args.list::<String>("input")?, ["x", "y", "z"]);
    assert_eq!(args.get::<String>("method")?, "median");
    assert_eq!(args.get::<String>("title")?, "a,b=c");
    assert_eq!(args.tuple::<f64, 2>("coordinates")?, [1.5, -2.0]);
    assert_eq!((args.get::<u8>("window_size")?, args.given("window_size")), (3, false));
    assert_eq!(args.optional::<f64>("weight")?, None);
    assert_eq!((args.separator("separator")?.as_str(), args.threads()?), ("\t", 3));
    assert!(args.flag('a') && !args.flag('b'));
    assert_eq!(parse(&tool(), "x nprocs=-9999")?.threads()?, 1);
    Ok(())
}

#[test]
fn all_faults_are_named_at_once() {
    let line =
        "-z --overwite titel=x w=1 ws=10 weight=nan method=me c=1,2,3 nprocs=1.5 t=a t=b stray";
    let expected = [
        "<-z> is not a valid flag",
        "<--overwite> is not a valid flag. Did you mean <--overwrite>?",
        "<titel> is not a valid parameter. Did you mean <title>?",
        "<w=> is ambiguous: it fits window_size, weight",
        "<stray> is not a valid option. Write options as key=value",
        "Required parameter <input> not set (Raster map to read)",
        "Value <10> for parameter <window_size> is out of range: the most is 9",
        "Value <nan> for parameter <weight> is not a number",
        "Value <me> for parameter <method> is ambiguous: it fits mean, median",
        "Parameter <title> is given more than once",
        "Parameter <coordinates> has 3 value(s), but its form is coordinates=east,north",
        "Value <1.5> for parameter <nprocs> is not a whole number",
    ];
    assert_eq!(parse(&tool(), line).unwrap_err().to_string(), expected.join("\n"));
}

#[test]
fn each_rule_accepts_one_line_and_refuses_another() {
    for (rule, good, bad) in [
        (Rule::exclusive(["-a", "window_size"]), "-a", "-a ws=3"),
        (Rule::required(["-a", "title"]), "title=t", "-b"),
        (Rule::collective(["-a", "-b"]), "-ab", "-b"),
        (Rule::requires("-a", ["-b", "title"]), "-ab", "-a"),
        (Rule::requires_all("-a", ["-b", "title"]), "-ab title=t", "-ab"),
        (Rule::excludes("title", ["-a", "-b"]), "-ab", "title=t -a"),
    ] {
        let tool = tool().rule(rule);
        assert!(parse(&tool, &format!("x {good}")).is_ok(), "{good}");
        assert!(
            parse(&tool, &format!("x {bad}")).unwrap_err().to_string().contains("<-a>"),
            "{bad}"
        );
    }
}

#[test]
fn an_authors_mistakes_are_errors() -> Result<()> {
    for wrong in [
        tool().flag('a', "Again"),
        tool().option(Opt::text("Bad key", "Text")),
        tool().option(Opt::integer("count", "Count").max(1).default_value(2)),
        tool().rule(Rule::required(["input", "absent"])),
    ] {
        assert!(parse(&wrong, "x").unwrap_err().to_string().starts_with("Bug in"));
    }
    let args = parse(&tool(), "x,y")?;
    assert!(args.get::<String>("absent").is_err() && args.get::<String>("input").is_err());
    Ok(())
}

#[cfg(unix)]
#[test]
fn only_a_file_name_may_be_other_than_utf8() -> Result<()> {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let word = [OsStr::from_bytes(b"input=caf\xe9")];
    let args = Tool::new("Reads").option(Opt::file_input()).parse(word)?;
    assert_eq!(args.path("input")?.as_os_str().as_bytes(), b"caf\xe9");
    assert!(tool().parse(word).unwrap_err().to_string().contains("not UTF-8"));
    Ok(())
}
