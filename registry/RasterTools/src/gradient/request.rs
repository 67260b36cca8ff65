//! What the user asks for, in terms that the 2D and the 3D tool share.

use grass_kit::database::{Mapset, Region};
use grass_kit::{Args, Opt, Result, message};

const AXES: [&str; 3] = ["x", "y", "z"];

/// A field with `N` axes: x, y and perhaps z.
#[derive(Clone, Debug)]
pub struct Request<const N: usize> {
    pub potential: String,
    pub components: [Component; N],
    /// `None` follows the potential.
    pub precision: Option<Precision>,
    pub threads: usize,
}

/// What belongs to one axis.
#[derive(Clone, Debug)]
pub struct Component {
    pub axis: &'static str,
    pub weight: Weight,
    pub output: String,
}

#[derive(Clone, Debug)]
pub enum Weight {
    Number(f64),
    Map(String),
}

/// The type of a floating-point map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Fcell,
    Dcell,
}

impl<const N: usize> Request<N> {
    /// The options that [`from_args`](Self::from_args) reads, and `format=` for the statistics.
    /// `input` and `output` are the standard options for the kind of map.
    pub fn options(input: &Opt, output: &Opt) -> Vec<Opt> {
        let mut options = vec![input.clone().description("Map of the potential")];
        options.extend(AXES[..N].iter().map(|axis| {
            let description = format!("Weight along {axis}: a map or a number");
            input.clone().key(format!("weight_{axis}")).description(description).default_value(1)
        }));
        options.extend(AXES[..N].iter().map(|axis| {
            output.clone().key(*axis).description(format!("Map to write the {axis} component to"))
        }));
        options.extend([
            Opt::text("type", "Type of the outputs; if unset, FCELL unless the input is DCELL")
                .choices(["FCELL", "DCELL"]),
            Opt::text("format", "Form of the statistics")
                .choice("plain", "One key=value to a line")
                .choice("json", "One object")
                .default_value("plain"),
            Opt::nprocs(),
        ]);
        options
    }

    pub fn from_args(args: &Args) -> Result<Self> {
        let components = AXES[..N].iter().map(|&axis| -> Result<_> {
            let weight = Weight::from(args.get::<String>(&format!("weight_{axis}"))?);
            Ok(Component { axis, weight, output: args.get(axis)? })
        });
        let components = components.collect::<Result<Vec<_>>>()?;
        let precision = args.optional::<String>("type")?.map(|name| match name.as_str() {
            "DCELL" => Precision::Dcell,
            _ => Precision::Fcell,
        });
        Ok(Self {
            potential: args.get("input")?,
            components: std::array::from_fn(|axis| components[axis].clone()),
            precision,
            threads: args.threads()?,
        })
    }

    /// The outputs' names without a mapset, once they are known to be legal and different.
    pub(super) fn outputs<'a>(&'a self, mapset: &'a Mapset) -> Result<Vec<&'a str>> {
        let mut names = Vec::new();
        for component in &self.components {
            let name = mapset.new_name(&component.output)?;
            if names.contains(&name) {
                return Err(
                    format!("Each component needs its own map, but two are <{name}>").into()
                );
            }
            names.push(name);
        }
        Ok(names)
    }

    /// The maps to read, each once and the potential first, and which of them weights each axis.
    pub(super) fn inputs(&self) -> (Vec<&str>, [Option<usize>; N]) {
        let mut names = vec![self.potential.as_str()];
        let weights = self.components.each_ref().map(|component| {
            let Weight::Map(name) = &component.weight else { return None };
            names.iter().position(|known| known == name).or_else(|| {
                names.push(name);
                Some(names.len() - 1)
            })
        });
        (names, weights)
    }

    /// The [kernel](super::kernel::Kernel)'s scale for each axis.
    pub(super) fn scales(&self, mapset: &Mapset, region: &Region) -> Result<[f64; N]> {
        if region.is_lat_lon() {
            message::warning(
                "The project is in latitude and longitude, so x and y are per degree, not per metre",
            );
        }
        let metres = mapset.meters_per_unit()?;
        let sizes = [region.ew_res, region.ns_res, region.tb_res];
        Ok(std::array::from_fn(|axis| match self.components[axis].weight {
            Weight::Number(weight) => weight / (sizes[axis] * metres),
            Weight::Map(_) => 1.0 / (sizes[axis] * metres),
        }))
    }

    pub(super) fn title(&self, axis: usize) -> String {
        format!("Gradient field of {}: {} component", self.potential, self.components[axis].axis)
    }
}

impl From<String> for Weight {
    /// Only a finite number is a number: `inf` and `nan` are legal names of maps.
    fn from(text: String) -> Self {
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        number.map_or(Self::Map(text), Self::Number)
    }
}

impl Precision {
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Fcell => size_of::<f32>(),
            Self::Dcell => size_of::<f64>(),
        }
    }
}
