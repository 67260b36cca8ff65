//! Projects with maps that GRASS made.

use crate::session::{self, Session};

/// Latitude-longitude, with the map `countries` and its table.
pub fn countries() -> Session {
    let session = session::start("EPSG:4326");
    session.sh(r#"cp -r "$GISBASE/demolocation/PERMANENT" project/demo
                  g.copy --q vector=country_boundaries@demo,countries"#);
    session
}

/// The map `patches`: random polygons with isles inside isles, some with no centroid.
pub fn patches(seed: u32) -> Session {
    let session = session::projected();
    session.sh(&format!(
        "g.region res=25
         r.mapcalc --q seed={seed} expression='noise = rand(0, 100)'
         r.neighbors --q noise output=smooth size=3
         calc 'classes = if(smooth < 36, null(), int(smooth / 58))'
         r.to.vect --q -s -t classes output=bare type=area
         v.category --q bare output=unnumbered option=del cat=-1
         v.category --q unnumbered output=patches option=add type=centroid"
    ));
    session
}

/// Makes the map `drawn` from text in the standard format of v.in.ascii, with `;` for line ends.
pub fn drawn(flags: &str, text: &str) -> Session {
    let session = session::projected();
    let text: Vec<_> = text.split(';').map(str::trim).collect();
    session.sh(&format!(
        "echo '{}' | v.in.ascii --q -n {flags} format=standard input=- output=drawn",
        text.join("\n")
    ));
    session
}
