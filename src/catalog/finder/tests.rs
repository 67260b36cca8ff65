use super::*;

/// A file is its path, and `=` and a word that stands for its text.
fn find(files: &str) -> (Option<String>, String) {
    let rules = "include $(MODULE_TOPDIR)/include/Make/Dir.make";
    let files = files.split_whitespace().map(|file| file.split_once('=').unwrap_or((file, "")));
    let text = |word| match word {
        "" => format!("PGM = r.a\nSUBDIRS = r.a r.b\n{rules}\n#%module\n#%end\n"),
        "dirs" => format!("SUBDIRS = $(wildcard *)\n{rules}"),
        "other" => format!("SUBDIRS = lib man\n{rules}\nclean:\n\tfind . -delete"),
        _ => String::new(),
    };
    let texts: HashMap<&str, String> = files.map(|(path, word)| (path, text(word))).collect();
    let paths = texts.keys().copied().filter(|path| is_searched(path)).collect();
    let mut finder = Finder::new(&paths, "tree");
    let read = finder.to_read().into_iter().map(|path| (path.into(), texts[path].clone()));
    let found = finder.find(read.collect());
    (found.main, found.addons.join(","))
}

#[test]
fn a_tree_is_one_addon_or_a_collection() {
    for (files, main, addons) in [
        ("Makefile r.a/Makefile r.b/Makefile lib/x.py", Some(""), ""),
        ("Makefile=dirs r.a/Makefile r.c/Makefile", Some(""), ""),
        ("Makefile r.a/Makefile r.c/Makefile", Some(""), ",r.c"),
        ("Makefile=lint r.a/Makefile r.b/Makefile", None, "r.a,r.b"),
        ("Makefile=lint grass/r.a/r.a.py examples/r.b/r.b.py", Some("grass/r.a"), "grass/r.a"),
        ("README.md code/Makefile code/main.c img/r.a/a.png", Some("code"), "code"),
        ("set/Makefile set/r.a/Makefile set/r.b/Makefile", Some("set"), "set"),
        ("r.a-main/r.a/Makefile utils/g.get.sh=plain", Some("r.a-main/r.a"), "r.a-main/r.a"),
        ("r.a.PY r.a.html native/Makefile=plain native/main.c", Some(""), ""),
        ("scripts/r.a.py scripts/r.b.py", Some(""), "scripts/r.a.py,scripts/r.b.py"),
        ("a/b/r.a.py a/b/helper.py", Some("a/b"), "a/b"),
        ("s/r.a.py s/r.b.py s/helper.py", Some(""), ""),
        ("d.a.sh LICENSE s/r.a s/r.b t/r.c.py t/r.d.py t/data/x", None, "d.a.sh,s/r.a,s/r.b,t"),
        ("r.a.py r.b/r.b.py", None, "r.a.py,r.b"),
        ("r.a.py r.a/lib.py", Some(""), ""),
        ("a/r.a.py b/r.b.py", None, "a/r.a.py,b/r.b.py"),
        ("app/Makefile=other app/r.c/Makefile patch/r.b/main.c", Some("app/r.c"), "app/r.c"),
        ("Makefile=dirs r.a/Makefile r.b/Makefile gui/Makefile", Some(""), ""),
        ("r.a.py r.b.py etc/r.a/x.py", Some(""), ""),
        ("r.a/ r.b/", None, "r.a,r.b"),
        ("name r.a/Makefile r.b/Makefile", Some(""), ""),
        ("Cargo.toml a/Cargo.toml b/Cargo.toml", Some(""), "a,b"),
        ("linux-x86_64/bin/r.a linux-x86_64/etc/r.a/x.py", Some(""), ""),
        (
            "Makefile=dirs raster/Makefile=dirs raster/r.a/Makefile raster/r.b/Makefile",
            None,
            "raster/r.a,raster/r.b",
        ),
        (
            "Makefile src/Makefile src/raster/r.a/Makefile src/misc/other/Makefile",
            None,
            "src/misc/other,src/raster/r.a",
        ),
    ] {
        assert_eq!(find(files), (main.map(str::to_owned), addons.to_owned()), "{files}");
    }
}
