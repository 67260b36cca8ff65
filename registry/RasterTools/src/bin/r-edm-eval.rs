//! The command line of r.edm.eval. The work is done by `raster_tools::edm`.

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use grass_kit::raster::Rasters;
use grass_kit::{Args, Opt, Output, Result, Tool, message};
use raster_tools::edm::buffer::{Buffer, Grid};
use raster_tools::edm::figure::{Figure, viewer};
use raster_tools::edm::prevalence::Prevalence;
use raster_tools::edm::statistics::{Evaluation, Negatives};
use raster_tools::edm::{self, Reference, Settings, report};

fn main() -> ExitCode {
    let map = |key, description| Opt::raster_input().key(key).description(description);
    let file = |key, description| {
        Opt::file_output().key(key).description(description).optional().section("Output")
    };
    Tool::new("Measures how well predictions tell presence from absence: AUC, TSS and kappa")
        .keywords(["raster", "statistics", "model evaluation", "ROC"])
        .option(map("reference", "Integer map of observed presence and absence"))
        .option(
            map("prediction", "Maps of scores that rise with the chance of presence").multiple(),
        )
        .option(file("csv", "Table of the statistics at every threshold"))
        .option(file("figure", "Plot of the ROC curves, ending in .png, .svg or .pdf"))
        .option(
            Opt::float("buffer", "Use only the absences within this many meters of a presence")
                .placeholder("meter")
                .min(0)
                .section("Cells"),
        )
        .option(
            Opt::float("preval", "Sample the cells so that presences make up this share")
                .min(0)
                .max(1)
                .section("Cells"),
        )
        .option(
            Opt::float("plot_dimensions", "Size of the figure in inches")
                .tuple(["width", "height"])
                .default_value("6.4,4.8")
                .section("Figure"),
        )
        .option(
            Opt::integer("dpi", "Pixels per inch of a PNG figure")
                .min(1)
                .max(10_000)
                .default_value(100)
                .section("Figure"),
        )
        .option(
            Opt::float("fontsize", "Size of the figure's text in points")
                .min(1)
                .default_value(10)
                .section("Figure"),
        )
        .option(
            Opt::integer("n_bins", "Number of bins to divide the range of scores into")
                .min(1)
                .max(100_000)
                .default_value(200),
        )
        .option(Opt::integer("presence", "Value of the reference for presence").default_value(1))
        .option(Opt::integer("absence", "Value of the reference for absence").default_value(0))
        .option(
            Opt::integer("seed", "Seed of the random sample that preval draws")
                .default_value(1)
                .section("Cells"),
        )
        .option(
            Opt::text("format", "Form of the printed results")
                .choice("plain", "Lines of text, rounded")
                .choice("json", "An array with an object for each prediction")
                .default_value("plain")
                .section("Output"),
        )
        .option(Opt::nprocs())
        .flag('p', "Show the figure in the desktop's viewer")
        .flag('b', "Count the presences as background too")
        .run(run)
}

fn run(args: &Args) -> Result<()> {
    let csv_path = args.paths("csv")?.pop();
    let figure_path = args.paths("figure")?.pop();
    let prints_json = args.get::<String>("format")? == "json";
    let prints_csv = csv_path == Some(Path::new("-"));
    if prints_csv && prints_json {
        Err("csv=- and format=json cannot both go to standard output")?;
    }
    if let (Some(csv), Some(figure)) = (csv_path, figure_path)
        && std::path::absolute(csv)? == std::path::absolute(figure)?
    {
        Err("<csv> and <figure> must be different files")?;
    }
    let figure =
        (figure_path.is_some() || args.flag('p')).then(|| figure(args, figure_path)).transpose()?;
    let mut csv_file = csv_path.map(Output::create).transpose()?;
    let mut figure_file = figure_path.map(Output::create).transpose()?;

    let evaluations = evaluate(args)?;

    // No file is put in place until everything is written.
    if let Some(file) = &mut csv_file {
        report::csv(&evaluations, file)?;
        file.flush()?;
    }
    if let (Some(figure), Some(file)) = (&figure, &mut figure_file) {
        figure.write(&evaluations, file)?;
        file.flush()?;
    }
    let mut out = Output::stdout();
    if prints_json {
        report::json(&evaluations, &mut out)?;
    } else if !prints_csv {
        report::plain(&evaluations, &mut out)?;
    }
    [Some(out), csv_file, figure_file].into_iter().flatten().try_for_each(Output::finish)?;

    if let Some(figure) = figure.filter(|_| args.flag('p')) {
        show(&figure, figure_path, &evaluations);
    }
    Ok(())
}

fn figure(args: &Args, path: Option<&Path>) -> Result<Figure> {
    Figure::new(path, args.tuple("plot_dimensions")?, args.get("dpi")?, args.get("fontsize")?)
}

fn evaluate(args: &Args) -> Result<Vec<Evaluation>> {
    let bins = args.get("n_bins")?;
    let rasters = Rasters::current()?.threads(args.threads()?.min(edm::most_threads(bins)));
    let seed = args.get::<i64>("seed")?.cast_unsigned();
    let settings = Settings {
        bins,
        negatives: if args.flag('b') { Negatives::Background } else { Negatives::Absences },
        buffer: match args.optional("buffer")? {
            Some(meters) => Some(Buffer { meters, grid: Grid::of(&rasters)? }),
            None => None,
        },
        prevalence: args
            .optional("preval")?
            .map(|share| Prevalence::new(share, seed))
            .transpose()?,
    };
    let map = rasters.open(&args.get::<String>("reference")?)?;
    let reference = Reference::new(map, args.get("presence")?, args.get("absence")?)?;
    let evaluations = edm::evaluate(&rasters, &reference, &args.list("prediction")?, settings)?;
    for Evaluation { prediction, histogram, .. } in &evaluations {
        if histogram.range().min == histogram.range().max {
            message::warning(format_args!("The prediction <{prediction}> is the same everywhere"));
        }
    }
    Ok(evaluations)
}

/// The results stand without a viewer, so its absence is no error.
fn show(figure: &Figure, path: Option<&Path>, evaluations: &[Evaluation]) {
    let (outcome, advice) = match path {
        Some(path) => (viewer::open(path), format!("It is saved as <{}>", path.display())),
        None => (viewer::open_unsaved(figure, evaluations), "Save it with figure=".to_owned()),
    };
    if let Err(why) = outcome {
        message::warning(format_args!("Cannot show the figure: {why}. {advice}"));
    }
}
