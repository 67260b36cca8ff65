//! What gem knows of modules by their names alone.

use ruff_python_stdlib::sys::is_known_standard_library;

use super::requirement;
use crate::sys::SystemPackage;

/// `packaging/distributions.py` checks this table against a package index.
const DISTRIBUTIONS: &str = include_str!("distributions.txt");

/// Packages that many distributions share, so that only a longer name tells which one is meant.
const NAMESPACES: &str = "azure azure.storage backports google google.cloud jaraco mpl_toolkits ruamel sphinxcontrib zope";

/// Names that authors give to their own files, and modules of other programs. A distribution of
/// such a name is someone else's.
const PRIVATE: &str = "\
    api app base common config conf constant constants data debug errors exception func funcs \
    functions globals helper helpers lib library libs local_settings log logger main misc model \
    models module options parameters params preferences private script scripts settings setup src \
    test tests tool toolbox tools util utilities utility utils version \
    arcpy arcgisscripting bpy gcmd gdal gdalconst gdalnumeric globalvar gs gselect menuform ogr osr \
    otbApplication processing saga_api wxPython wxversion BeautifulSoup Image ImageDraw";

const OF_PYTHON_2: &str = "\
    __builtin__ BaseHTTPServer commands ConfigParser Cookie cookielib copy_reg cPickle cStringIO \
    exceptions htmlentitydefs HTMLParser httplib md5 popen2 Queue sets SimpleHTTPServer \
    SocketServer StringIO thread tkFileDialog Tkinter tkMessageBox urllib2 urlparse UserDict \
    UserList UserString xmlrpclib";

/// The packages in the folder of GRASS's GUI.
const OF_GUI: &str = "\
    animation core datacatalog dbmgr gcp gmodeler gui_core history iclass icons image2target iscatt \
    lmgr location_wizard main_window mapdisp mapswipe mapwin modules nviz photo2image psmap rdigit \
    rlisetup startup timeline tplot vdigit vnet web_services wxgui wxplot";

/// Names that scripts still import from the standard library, and the first Python 3 without them.
const WITHDRAWN: [(&str, &str, u32); 6] = [
    ("collections", "Callable Iterable Iterator Mapping MutableMapping Sequence Set", 10),
    ("fractions", "gcd", 9),
    ("gettext", "lgettext", 11),
    ("inspect", "getargspec", 11),
    ("configparser", "SafeConfigParser", 12),
    ("time", "clock", 8),
];

/// What addons still call, and later releases have dropped: the end of the function's name, a keyword
/// argument if only that was dropped, and the releases that have it.
const DROPPED: [[&str; 3]; 10] = [
    ["LogisticRegression", "multi_class", "scikit-learn<1.8"],
    ["Classifier", "base_estimator", "scikit-learn<1.4"],
    ["cross_val_predict", "fit_params", "scikit-learn<1.6"],
    ["cross_val_score", "fit_params", "scikit-learn<1.6"],
    ["cross_validate", "fit_params", "scikit-learn<1.6"],
    ["cm.get_cmap", "", "matplotlib<3.11"],
    ["integrate.cumtrapz", "", "scipy<1.14"],
    ["integrate.simps", "", "scipy<1.14"],
    ["integrate.trapz", "", "scipy<1.14"],
    ["interp2d", "", "scipy<1.14"],
];

/// The parts of GRASS's library that import numpy.
const USE_NUMPY: &str = "grass.pygrass.modules.grid grass.pygrass.raster grass.pygrass.rpc grass.pygrass.vector grass.script.array grass.temporal";

/// What 8.4.1's library has beyond 8.2.1's, and 8.5.0's beyond that. Some of the first came in 8.3.
const NEW_IN_GRASS: [((u64, u64), &str); 2] = [
    ((8, 4), "grass.experimental grass.grassdb.history SeriesMap create_project"),
    (
        (8, 5),
        "grass.tools grass.app.runtime grass.script.imagery MaskManager RegionManager \
         RegionManagerEnv create_xy_project ensure_runtime_env group_to_dict runtime_env_is_active",
    ),
];

/// The modules, the distribution, and the packages of Debian, of Fedora and of conda-forge.
const OF_SYSTEM: [[&str; 5]; 5] = [
    ["osgeo osgeo_utils", "gdal", "python3-gdal", "python3-gdal", "gdal"],
    ["wx", "wxpython", "python3-wxgtk4.0", "python3-wxpython4", "wxpython"],
    ["tkinter", "tkinter", "python3-tk", "python3-tkinter", "tk"],
    ["qgis", "qgis", "python3-qgis", "python3-qgis", "qgis"],
    ["gi", "pygobject", "python3-gi", "python3-gobject", "pygobject"],
];

fn has(list: &str, name: &str) -> bool {
    list.split(' ').any(|known| known == name)
}

fn table() -> impl Iterator<Item = (&'static str, &'static str)> {
    let lines = DISTRIBUTIONS.lines().filter(|line| !line.starts_with('#'));
    lines.filter(|line| !line.is_empty()).map(|line| line.split_once(' ').unwrap_or((line, line)))
}

pub fn top(module: &str) -> &str {
    module.split('.').next().unwrap_or("")
}

/// The part of a dotted name that one distribution provides.
pub fn unit(path: &str) -> &str {
    let mut starts = path.match_indices('.').map(|(at, _)| &path[..at]);
    starts.find(|start| !has(NAMESPACES, start)).unwrap_or(path)
}

pub fn distribution(module: &str) -> Option<&'static str> {
    table().find(|(known, _)| *known == module).map(|(_, distribution)| distribution)
}

/// Whether the table has a distribution of this name, as [`requirement::name`] spells it.
pub fn is_distribution(name: &str) -> bool {
    table().any(|(_, distribution)| requirement::name(distribution) == name)
}

pub fn system_package(module: Option<&str>, distribution: &str) -> Option<SystemPackage> {
    let is_it = |[modules, known, ..]: &[&str; 5]| {
        module.map_or(*known == distribution, |module| has(modules, module))
    };
    OF_SYSTEM.into_iter().find(is_it).map(|[.., debian, fedora, conda]| SystemPackage {
        debian,
        fedora,
        conda,
    })
}

pub fn is_private(module: &str) -> bool {
    let is_name = |c: char| c.is_ascii_alphanumeric() || "._".contains(c);
    has(PRIVATE, module)
        || has(NAMESPACES, module)
        || module.split('.').any(|part| part.is_empty() || part.trim_matches('_') != part)
        || !module.chars().all(is_name)
}

pub fn is_of_gui(module: &str) -> bool {
    has(OF_GUI, module)
}

pub fn is_of_python_2(module: &str) -> bool {
    has(OF_PYTHON_2, module)
}

/// Whether no Python can lack the module, unless it is meant for another system.
pub fn is_always_standard(module: &str) -> bool {
    let is_for_windows = module.starts_with("win32") || has("pywintypes pythoncom", module);
    has("__future__ __main__", module)
        || is_for_windows && std::env::consts::OS != "windows"
        || module != "tkinter"
            && [7, 14].iter().all(|minor| is_known_standard_library(*minor, module))
}

pub fn is_in_newest_python(module: &str) -> bool {
    is_known_standard_library(14, module)
}

pub fn is_ever_standard(module: &str) -> bool {
    is_of_python_2(module) || (7..=14).any(|minor| is_known_standard_library(minor, module))
}

/// The first Python 3 whose standard library lacks a name such as `collections.Mapping`.
pub fn withdrawn_in(path: &str) -> Option<u32> {
    let (module, name) = path.split_once('.')?;
    WITHDRAWN.iter().find(|(home, names, _)| *home == module && has(names, name)).map(|one| one.2)
}

pub fn is_new_name(name: &str) -> bool {
    NEW_IN_GRASS.iter().any(|(_, names)| has(names, name))
}

/// The module or name within `path` that is new in GRASS, and a version that has it.
pub fn new_in_grass(path: &str) -> Option<(&str, (u64, u64))> {
    let starts = path.match_indices('.').map(|(at, _)| &path[..at]).chain([path]);
    starts.into_iter().find_map(|start| {
        let last = start.rsplit('.').next().unwrap_or("");
        let found = NEW_IN_GRASS.iter().find(|(_, names)| has(names, start) || has(names, last));
        found.map(|(version, _)| (start, *version))
    })
}

pub fn uses_numpy(path: &str) -> bool {
    USE_NUMPY.split(' ').any(|part| {
        path.strip_prefix(part).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    })
}

/// The requirement that keeps to the releases in which a call works, if later ones have dropped it.
pub fn limit_for(function: &str, has_keyword: impl Fn(&str) -> bool) -> Option<&'static str> {
    let is_it = |[name, keyword, _]: &[&str; 3]| {
        function.ends_with(name) && (keyword.is_empty() || has_keyword(keyword))
    };
    DROPPED.into_iter().find(is_it).map(|[.., limit]| limit)
}

/// The distribution that an author means who lists one of the commonest modules by its own name.
pub fn meant_by(name: &str) -> Option<&'static str> {
    match name {
        "ogr" | "osr" => distribution("osgeo"),
        "pil" => distribution("PIL"),
        "cv2" | "dateutil" | "osgeo" | "skimage" | "sklearn" | "yaml" => distribution(name),
        _ => None,
    }
}
