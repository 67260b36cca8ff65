//! GRASS's standard options, under the keys that users expect and with the widgets of its dialog.

use super::Opt;

fn named(key: &str, description: &str) -> Opt {
    Opt::text(key, description).placeholder("name").required()
}

/// GRASS's standard options.
impl Opt {
    /// `input=`, required: a raster map.
    pub fn raster_input() -> Self {
        named("input", "Raster map to read").reads("cell", "raster")
    }

    /// `output=`, required: a new raster map.
    pub fn raster_output() -> Self {
        named("output", "Raster map to write").writes("cell", "raster")
    }

    /// `input=`, required: a 3D raster map.
    pub fn raster3d_input() -> Self {
        named("input", "3D raster map to read").reads("grid3", "raster_3d")
    }

    /// `output=`, required: a new 3D raster map.
    pub fn raster3d_output() -> Self {
        named("output", "3D raster map to write").writes("grid3", "raster_3d")
    }

    /// `input=`, required: a vector map.
    pub fn vector_input() -> Self {
        named("input", "Vector map to read").reads("vector", "vector")
    }

    /// `output=`, required: a new vector map.
    pub fn vector_output() -> Self {
        named("output", "Vector map to write").writes("vector", "vector")
    }

    /// `layer=`, 1 by default: a layer of a vector map.
    pub fn vector_layer() -> Self {
        Self::text("layer", "Layer, by number or name").reads("layer", "layer").default_value(1)
    }

    /// `column=`, optional: a column of an attribute table.
    pub fn column() -> Self {
        named("column", "Attribute column").reads("dbcolumn", "dbcolumn").optional()
    }

    /// `group=`, required: an imagery group.
    pub fn group_input() -> Self {
        named("group", "Imagery group to read").reads("group", "group")
    }

    /// `input=`, required: a file, `-` being standard input. See [`Args::read_text`](crate::Args::read_text).
    pub fn file_input() -> Self {
        named("input", "File to read, or - for standard input").reads("file", "file")
    }

    /// `output=`, required: a new file, `-` being standard output. See [`Args::output`](crate::Args::output).
    pub fn file_output() -> Self {
        named("output", "File to write, or - for standard output").writes("file", "file")
    }

    /// `input=`, required: a folder.
    pub fn directory_input() -> Self {
        named("input", "Folder to read").reads("dir", "dir")
    }

    /// `coordinates=east,north`, optional.
    pub fn coordinates() -> Self {
        Self::float("coordinates", "A point").tuple(["east", "north"]).reads("coords", "coords")
    }

    /// `separator=`, `pipe` by default. See [`Args::separator`](crate::Args::separator).
    pub fn separator() -> Self {
        Self::text("separator", "Text between fields, or pipe, comma, space, tab or newline")
            .placeholder("character")
            .reads("separator", "separator")
            .default_value("pipe")
    }

    /// `nprocs=`, all cores by default. See [`Args::threads`](crate::Args::threads).
    pub fn nprocs() -> Self {
        Self::integer("nprocs", "Number of threads: 0 for all cores, -N for all but N")
            .default_value(0)
    }

    /// `memory=`, in megabytes, 300 by default.
    pub fn memory() -> Self {
        Self::integer("memory", "Most memory to use, in MB").min(0).default_value(300)
    }
}
