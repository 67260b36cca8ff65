//! Chooses the builder for a package on this machine.

use super::builder::Builder;
use super::cargo::CargoBuilder;
use super::classic::ClassicBuilder;
use super::cmake::CMakeBuilder;
use super::context::BuildContext;
use super::direct::{BuildFile, DirectBuilder};
use super::distribution::DistributionBuilder;
use super::library::LibraryBuilder;
use super::make::MakeBuilder;
use super::prebuilt::PrebuiltBuilder;
use super::script::ScriptBuilder;
use crate::package::build_files::cmake;
use crate::package::{Kind, makefile};

pub fn builder_for<'a>(context: &BuildContext<'a>) -> Box<dyn Builder + 'a> {
    match &context.package.kind {
        Kind::Cargo => Box::new(CargoBuilder),
        Kind::Direct(_) | Kind::Make | Kind::CMake => for_build_files(context),
        Kind::Classic => Box::new(ClassicBuilder),
        Kind::Script(layout) => Box::new(ScriptBuilder(layout)),
        Kind::Library => Box::new(LibraryBuilder),
        Kind::Python => Box::new(DistributionBuilder),
        Kind::Prebuilt(folder) => Box::new(PrebuiltBuilder(Some(folder))),
        Kind::Empty => Box::new(PrebuiltBuilder(None)),
    }
}

/// A plain Makefile comes first. Of the others, the file that this GRASS itself would use comes
/// next, if its program is here.
fn for_build_files(context: &BuildContext) -> Box<dyn Builder> {
    let files = &context.package.files;
    let has_makefile = makefile::top(files).is_some_and(|text| makefile::is_for_grass(&text));
    let has = |program| context.find_program(program).is_some();
    let Some(grass) = context.grass else { return Box::new(MakeBuilder) };
    // Static libraries need all that they use in turn, which only GRASS's rules know.
    let is_static = grass.build_settings().get("GRASS_LIBRARY_TYPE") == Some("stlib");
    let direct = |file| DirectBuilder::of(context, grass, file).filter(|_| !is_static);
    if has_makefile {
        let is_asked_for = context.flags.make_cmd.is_some();
        if !is_asked_for && let Some(builder) = direct(BuildFile::Makefile) {
            return Box::new(builder);
        }
        if is_asked_for
            || !cmake::is_for_grass(files)
            || grass.make_rules().is_some() && has("make")
        {
            return Box::new(MakeBuilder);
        }
    }
    match direct(BuildFile::CMakeLists) {
        Some(builder) => Box::new(builder),
        None if has_makefile && (!has("cmake") || grass.cmake_modules().is_none()) => {
            Box::new(MakeBuilder)
        }
        None => Box::new(CMakeBuilder),
    }
}
