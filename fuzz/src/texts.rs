//! The parsers of text. None may panic or hang, and what they accept must be fit for use.

use std::fs;

use cogo::read::{Decimal, Settings, is_in_range};

use crate::package::build_files::{cmake, make};
use crate::package::{
    Files, Kind, Requirement, about, depends, makefile, menu, name, needs, text, version,
};

pub fn depends(input: &str) {
    let mut faults = Vec::new();
    let found = depends::parse(input, &mut faults);
    assert_eq!(found.len() + faults.len(), text::content_lines(input).count());
    for dependency in found {
        // The database keeps the text, and reads it again.
        assert_eq!(Requirement::parse(dependency.version.as_str()).unwrap(), dependency.version);
    }
    if let Ok(read) = version::parse(input) {
        assert_eq!(version::parse(&read.to_string()).unwrap(), read);
    }
}

pub fn menus(input: &str) {
    for entries in [menu::parse_flat(input), menu::parse_nested(input)].into_iter().flatten() {
        for program in menu::programs(&entries) {
            assert!(!program.is_empty() && !program.contains(char::is_control), "{program:?}");
        }
    }
}

/// TclTkGRASS's definitions and menus, and what gem reads of a model.
pub fn dialogs(input: &str) {
    use crate::package::{dialog, model, name};
    if let Ok(dialog) = dialog::parse(input) {
        assert!(
            name::is_legal(&dialog.command[0])
                && dialog.fields.iter().all(|f| !f.label.contains('\n'))
        );
    }
    for program in menu::programs(&menu::parse_tcltk(input).unwrap_or_default()) {
        assert!(name::is_legal(program), "{program:?}");
    }
    assert!(
        model::parse(input).iter().flat_map(|model| &model.tools).all(|tool| name::is_legal(tool))
    );
}

/// The input is both build files, at the top and in a subfolder.
pub fn makefile(input: &str) {
    makefile::has_install_rule(input);
    makefile::declared_tool(input);
    fs::write("build-file", input).unwrap();
    let mut files = Files::default();
    for name in ["Makefile", "CMakeLists.txt", "r.a.py", "one.py", "__init__.py", "main.c"] {
        files.insert(name, "build-file".into());
        files.insert(&format!("sub/{name}"), "build-file".into());
    }
    for layout in [make::outline(&files), cmake::outline(&files)].into_iter().flatten() {
        assert!(layout.tools().all(|tool| name::is_legal(tool)), "{layout:?}");
        for (place, file) in &layout.extras {
            let is_inside = place.starts_with("etc/") && place.split('/').all(|part| part != "..");
            assert!(is_inside && files.has(file), "{layout:?}");
        }
    }
}

pub fn script(input: &str) {
    for about in ["r.a.py", "main.c"].into_iter().filter_map(|file| about::about(file, input)) {
        assert!(!about.description.contains(char::is_control), "{about:?}");
    }
    fs::write("script", input).unwrap();
    let mut files = Files::default();
    for file in ["r.a.py", "r.b.sh", "requirements.txt"] {
        files.insert(file, "script".into());
    }
    for call in needs::find(&files, &Kind::Make).calls {
        assert!(name::is_file_name(&call.tool), "{:?}", call.tool);
    }
}

pub fn traverse(input: &str) {
    for decimal in [Decimal::Auto, Decimal::Point, Decimal::Comma] {
        for (reverse, labelled) in [(false, false), (false, true), (true, false)] {
            let settings = Settings { reverse, labelled, decimal, ..Settings::default() };
            let reading = cogo::read::traverse(input, &settings);
            assert!(reading.traverse.points().all(is_in_range));
            assert!(reading.traverse.length().is_finite());
            assert!(reading.problems.iter().all(|problem| !problem.to_string().is_empty()));
        }
    }
}
