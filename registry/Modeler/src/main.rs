//! g.model's command line.

use std::io::Write;
use std::process::ExitCode;

use grass_kit::database::Mapset;
use grass_kit::tools::Tools;
use grass_kit::{Args, Opt, Result, Tool, message};
use modeler::model::Model;
use modeler::validate::{self, Maps};
use modeler::{export, info, run};

const EXPORTS: [&str; 4] = ["python", "pywps", "svg", "png"];

fn main() -> ExitCode {
    let operation = Opt::text("operation", "What to do with the model")
        .choice("run", "Validate it, then run it")
        .choice("validate", "Report all its faults")
        .choice("info", "Describe it")
        .choice("export", "Write it as a script or a picture")
        .default_value("run");
    let format = Opt::text("format", "Format of the export or the description")
        .choice("python", "Export a Python script")
        .choice("pywps", "Export a PyWPS process")
        .choice("svg", "Export a picture as SVG")
        .choice("png", "Export a picture as PNG")
        .choice("plain", "Describe it as text")
        .choice("json", "Describe it as JSON");
    let values = "File with lines of name=value, ID.key=value or ID.-f=1, or - for standard input";
    Tool::new("Runs, validates, describes or exports a model of the Graphical Modeler")
        .keywords(["general", "modeler", "workflow"])
        .option(Opt::file_input().description("Model file (.gxm)"))
        .option(operation)
        .option(Opt::text("variables", "Values of variables, as name=value,name=value"))
        .option(Opt::file_input().key("values").description(values).optional())
        .option(Opt::nprocs())
        .option(format.section("Export"))
        .option(Opt::file_output().default_value("-").section("Export"))
        .flag('r', "Resume the last run of this model where it failed")
        .run(operate)
}

fn operate(args: &Args) -> Result<()> {
    let operation: String = args.get("operation")?;
    let format: Option<String> = args.optional("format")?;
    if args.flag('r') && operation != "run" {
        return Err("-r goes only with operation=run".into());
    }
    let (model, file) = (read(args)?, args.path("input")?);
    match (operation.as_str(), format.as_deref()) {
        ("export", Some(format)) if EXPORTS.contains(&format) && args.given("output") => {
            export::write(&model, &Tools::new(), format, args.path("output")?)
        }
        ("export", _) => {
            Err(format!("operation=export needs output= and format={}", EXPORTS.join("|")).into())
        }
        ("info", None | Some("plain")) => print(args, &info::text(&model)),
        ("info", Some("json")) => print(args, &info::json(&model)),
        ("info", _) => Err("operation=info takes format=plain or format=json".into()),
        _ if format.is_some() || args.given("output") => {
            Err("format= and output= go only with operation=export or operation=info".into())
        }
        ("validate", _) => {
            let maps = Maps::Checked { overwrite: args.overwrite() || model.overwrite };
            validate::check(&model, &Tools::new(), &Mapset::current()?, maps)?;
            message::info("The model is valid");
            Ok(())
        }
        _ => {
            let (threads, overwrite, resume) = (args.threads()?, args.overwrite(), args.flag('r'));
            run::run(&model, run::Options { file, threads, overwrite, resume })
        }
    }
}

fn read(args: &Args) -> Result<Model> {
    let mut model = Model::read(args.path("input")?)?;
    if args.given("values") {
        run::set_values(&mut model, &args.read_text("values")?)?;
    }
    if let Some(list) = args.optional::<String>("variables")? {
        run::set_variables(&mut model, &list)?;
    }
    Ok(model)
}

fn print(args: &Args, text: &str) -> Result<()> {
    let mut out = args.output("output")?;
    writeln!(out, "{}", text.trim_end())?;
    Ok(out.finish()?)
}
