//! A real GRASS project with this package's tools under their own names.
//!
//! `ps.map` is ours. GRASS's is `$GISBASE/bin/ps.map`.

use std::ops::Deref;

use grass_kit::testing;

pub struct Session(testing::Session);

impl Session {
    /// `crs` is as for `grass -c`, such as `EPSG:3358`.
    pub fn new(crs: &str) -> Self {
        let session = testing::Session::new(crs).tool(env!("CARGO_BIN_EXE_ps-map"));
        Self(session.tool(env!("CARGO_BIN_EXE_p-labels")))
    }
}

impl Deref for Session {
    type Target = testing::Session;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}
