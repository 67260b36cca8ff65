//! A model as the Graphical Modeler saves it.
//!
//! Reading checks only the file's form. Whether its items fit together shows in
//! [`Model::program`], and whether its tools exist in [`crate::validate`].

mod program;
mod read;

use std::path::Path;

use grass_kit::Result;

pub use program::{MAX_DEPTH, Node};

/// The content of a `.gxm` file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    pub name: String,
    pub description: String,
    pub author: String,
    /// Whether every action may replace existing maps.
    pub overwrite: bool,
    pub variables: Vec<Variable>,
    pub actions: Vec<Action>,
    pub data: Vec<Data>,
    pub loops: Vec<Loop>,
    pub conditions: Vec<Condition>,
    pub comments: Vec<Comment>,
}

/// A value that actions, loops and conditions refer to as `%name`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Variable {
    pub name: String,
    /// `string`, `integer`, `float`, `raster`, `vector`, `region`, `mapset`, `file` or `dir`.
    pub kind: String,
    /// The default, or empty.
    pub value: String,
    pub description: String,
}

/// One call of a tool.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Action {
    pub id: u32,
    pub label: String,
    pub tool: String,
    pub enabled: bool,
    pub parameters: Vec<Setting>,
    /// Named without dashes. A parameterized flag may be off: see [`Setting::is_on`].
    pub flags: Vec<Setting>,
    pub comment: String,
    pub place: Option<Place>,
}

/// A parameter or flag of an action.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Setting {
    pub name: String,
    /// For a flag, `1` or `0`.
    pub value: String,
    /// Whether whoever runs the model is asked for it.
    pub parameterized: bool,
}

/// A map or file that actions read or write.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Data {
    /// Its kind, such as `raster`, `raster_3d` or `vector`.
    pub prompt: String,
    pub value: String,
    pub intermediate: bool,
    pub relations: Vec<Relation>,
    pub place: Option<Place>,
}

/// An arrow between data and an action.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Relation {
    pub action: u32,
    /// True if the action reads the data, false if it writes it.
    pub to_action: bool,
    pub parameter: String,
    /// Where the arrow bends, in its direction.
    pub points: Vec<(f32, f32)>,
}

/// Items that run once for each value.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Loop {
    pub id: u32,
    /// Such as `size in [3, 5]`.
    pub condition: String,
    pub items: Vec<u32>,
    pub place: Option<Place>,
}

/// An if-else.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Condition {
    pub id: u32,
    pub condition: String,
    pub then: Vec<u32>,
    pub otherwise: Vec<u32>,
    pub place: Option<Place>,
}

/// A note on the canvas.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Comment {
    pub id: u32,
    pub text: String,
    pub place: Option<Place>,
}

/// The centre and size of a shape on the canvas, in pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place {
    pub x: f32,
    pub y: f32,
    pub width: f32,
    pub height: f32,
}

impl Model {
    /// Reads a `.gxm` file in any encoding. An error names the file and the line.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&grass_kit::text::read(path)?)
            .map_err(|error| format!("cannot read the model {}: {error}", path.display()).into())
    }

    /// Reads the text of a `.gxm` file. An error names the line.
    pub fn parse(text: &str) -> Result<Self> {
        read::model(grass_kit::xml::parse(text)?.root_element())
    }
}

impl Action {
    /// The name under which a parameterized option is set, such as `rneighbors2_size`.
    ///
    /// It is the one that the GUI's Python export uses, in the lower case that GRASS demands.
    pub fn option_name(&self, setting: &Setting) -> String {
        let mut letters: String = self.label.chars().filter(char::is_ascii_alphabetic).collect();
        if letters.is_empty() {
            letters.push_str("action");
        }
        format!("{letters}{}_{}", self.id, setting.name).to_ascii_lowercase()
    }
}

impl Setting {
    /// Whether a flag is set.
    pub fn is_on(&self) -> bool {
        self.value != "0"
    }
}
