use std::process::ExitCode;

use grass_kit::database::Mapset;
use grass_kit::vector::Vector;
use grass_kit::{Args, Opt, Result, Rule, Tool, message};
use vector_tools::split::{self, ByLength, Cut, Ruler, UNITS};

fn main() -> ExitCode {
    let units = ["map"].into_iter().chain(UNITS.map(|(name, _)| name));
    Tool::new("Cuts vector lines and boundaries into shorter pieces")
        .keywords(["vector", "geometry", "densification", "node", "segment", "vertex"])
        .option(Opt::vector_input())
        .option(
            Opt::vector_layer()
                .description("Layer whose features are taken, by number or name (-1 for all)")
                .default_value(-1),
        )
        .option(Opt::vector_output())
        .option(Opt::float("length", "Greatest length of a piece"))
        .option(Opt::text("units", "Units of the length").choices(units).default_value("map"))
        .option(Opt::integer("vertices", "Greatest number of vertices in a piece").min(2))
        .flag('n', "Add vertices where the length would cut, but keep lines whole")
        .flag('f', "Make every piece but the last exactly as long as the length")
        .rule(Rule::required(["length", "vertices"]))
        .rule(Rule::exclusive(["length", "vertices"]))
        .run(run)
}

fn run(args: &Args) -> Result<()> {
    let cut = cut(args)?;
    let input = Vector::open(&args.get::<String>("input")?)?;
    split::write(&input, &args.get::<String>("layer")?, &cut, &args.get::<String>("output")?)
}

fn cut(args: &Args) -> Result<Cut> {
    let (exact, whole) = (args.flag('f'), args.flag('n'));
    let Some(length) = args.optional::<f64>("length")? else {
        if exact || whole {
            message::warning("-n and -f have no effect with vertices=");
        }
        return Ok(Cut::Vertices(args.get("vertices")?));
    };
    if !(length.is_finite() && length > 0.0) {
        return Err(format!("The length must be greater than 0, and is {length}").into());
    }
    let (ruler, unit) = Ruler::for_units(&Mapset::current()?, &args.get::<String>("units")?)?;
    Ok(Cut::Length(ByLength { ruler, limit: length * unit, exact, whole }))
}
