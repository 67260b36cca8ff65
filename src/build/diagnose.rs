//! Picks from a failed build's output the lines that explain it, and names what to install.

use std::collections::BTreeSet;

/// The start of a header's path, a program or a library, and the Debian package that has it.
const PACKAGES: [(&str, &str); 41] = [
    ("bison", "bison"),
    ("blas", "libblas-dev"),
    ("boost/", "libboost-dev"),
    ("c++", "g++"),
    ("cairo", "libcairo2-dev"),
    ("cblas", "libblas-dev"),
    ("cc", "gcc"),
    ("CGAL/", "libcgal-dev"),
    ("CL/", "opencl-headers"),
    ("cpl_", "libgdal-dev"),
    ("curl", "libcurl4-openssl-dev"),
    ("Eigen/", "libeigen3-dev"),
    ("f77", "gfortran"),
    ("fftw3", "libfftw3-dev"),
    ("flex", "flex"),
    ("g++", "g++"),
    ("gcc", "gcc"),
    ("gdal", "libgdal-dev"),
    ("geos", "libgeos-dev"),
    ("gfortran", "gfortran"),
    ("git", "git"),
    ("GL/", "libgl-dev"),
    ("gmp", "libgmp-dev"),
    ("grass/gis.h", "grass-dev"),
    ("gsl", "libgsl-dev"),
    ("lapack", "liblapacke-dev"),
    ("libpq", "libpq-dev"),
    ("make", "make"),
    ("mpi", "libopenmpi-dev"),
    ("netcdf", "libnetcdf-dev"),
    ("ogr_", "libgdal-dev"),
    ("omp.h", "libomp-dev"),
    ("opencv", "libopencv-dev"),
    ("pdal", "libpdal-dev"),
    ("png", "libpng-dev"),
    ("proj", "libproj-dev"),
    ("sqlite3", "libsqlite3-dev"),
    ("stdio.h", "libc6-dev"),
    ("tiff", "libtiff-dev"),
    ("zlib", "zlib1g-dev"),
    ("zstd", "libzstd-dev"),
];

/// `thing`, followed by the system package that has it if that is known.
pub fn with_package(thing: &str) -> String {
    match PACKAGES.iter().find(|(start, _)| thing.starts_with(start)) {
        Some((_, package)) => format!("{thing} (Debian package {package})"),
        None => thing.to_owned(),
    }
}

pub fn explain(lines: &[String]) -> Vec<String> {
    const SIGNS: [&str; 10] = [
        "ld: ",
        "error:",
        "Error:",
        "undefined reference",
        "multiple definition",
        "cannot find",
        "cannot stat",
        "No such file",
        "not found",
        "Stop.",
    ];
    let mut seen = BTreeSet::new();
    let telling = lines.iter().filter(|line| SIGNS.iter().any(|sign| line.contains(sign)));
    let telling: Vec<&String> = telling.filter(|line| seen.insert(*line)).collect();
    let causes: BTreeSet<String> = telling.iter().filter_map(|line| cause(line)).collect();
    let symbols = telling.iter().filter_map(|line| line.split("undefined reference to `").nth(1));
    let symbols: BTreeSet<&str> = symbols.map(|rest| rest.trim_end_matches('\'')).collect();
    let symbols: Vec<&str> = symbols.into_iter().take(6).collect();
    let undefined = (!symbols.is_empty()).then(|| {
        format!("no library here has {}: it may be written for other versions", symbols.join(", "))
    });
    causes.into_iter().chain(undefined).chain(telling.into_iter().take(8).cloned()).collect()
}

fn cause(line: &str) -> Option<String> {
    let last_part = |text: &str| text.rsplit(": ").next().unwrap_or("").trim().to_owned();
    if let Some((_, rest)) = line.split_once("cannot find -l") {
        let library = rest.split([':', ' ']).next()?;
        return Some(format!("missing library: {}", with_package(library)));
    }
    let endings =
        [": No such file or directory", ": not found", ": command not found", " file not found"];
    let thing = last_part(endings.iter().find_map(|ending| line.strip_suffix(ending))?);
    let thing = thing.trim_matches('\'');
    if line.contains("fatal error:") && thing.starts_with("grass/") && thing != "grass/gis.h" {
        Some(format!("this GRASS has no header {thing}: the addon is for another version of GRASS"))
    } else if line.contains("fatal error:") {
        Some(format!("missing header: {}", with_package(thing)))
    } else {
        (!thing.contains([' ', '/'])).then(|| format!("missing program: {}", with_package(thing)))
    }
}
