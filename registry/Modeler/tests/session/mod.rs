//! A real GRASS project with g.model under its own name.

use grass_kit::testing;

pub struct Session(testing::Session);

impl Session {
    /// The region has 10 x 10 cells, and the map `dem` holds their row numbers.
    pub fn new() -> Self {
        let session = testing::Session::new("XY").tool(env!("CARGO_BIN_EXE_g-model"));
        session.sh("g.region -s n=10 s=0 e=10 w=0 res=1; r.mapcalc 'dem = row()'");
        Self(session)
    }

    /// Writes the file `m.gxm` from its elements.
    pub fn model(&self, elements: &[String]) {
        self.0.write("m.gxm", format!("<gxm>{}</gxm>", elements.concat()));
    }

    #[track_caller]
    pub fn sh(&self, script: &str) -> String {
        self.0.sh(script)
    }

    /// The raster maps, with spaces between.
    pub fn maps(&self) -> String {
        self.sh("g.list raster separator=space").trim().to_owned()
    }

    /// Asserts that a script exits with 1 and says each of `messages`.
    #[track_caller]
    pub fn fails(&self, script: &str, messages: &[&str]) {
        assert_says(&self.0.fails(script, ""), messages);
    }

    /// As `fails`, and the mapset's files stay as they were.
    #[track_caller]
    pub fn refuses(&self, script: &str, messages: &[&str]) {
        assert_says(&self.0.refuses(script, ""), messages);
    }
}

#[track_caller]
fn assert_says(said: &str, messages: &[&str]) {
    for message in messages {
        assert!(said.contains(message), "no {message:?} in {said}");
    }
}
