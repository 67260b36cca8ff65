//! Which format ps.map writes. GrassKit tests the formats themselves.

use grass_kit::page::Page;

use cartography::output;

#[test]
fn other_extensions_get_postscript_or_on_request_eps() {
    let folder = tempfile::tempdir().unwrap();
    let page = Page { copies: 3, ..Page::new(360.0, 360.0) };
    for (name, force_eps, start, copies) in [
        ("map", false, "%!PS-Adobe-3.0\n%%Creator: ps.map\n", true),
        ("map.ps", true, "%!PS-Adobe-3.0 EPSF-3.0\n", false),
        ("MAP.PDF", false, "%PDF-", true),
        ("map.pdf", true, "%PDF-", true),
    ] {
        let path = folder.path().join(name);
        output::write(&page, &path, force_eps).unwrap();
        let file = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
        assert!(file.starts_with(start), "{name}");
        assert_eq!(file.contains("/NumCopies 3"), copies, "{name}");
    }
}
