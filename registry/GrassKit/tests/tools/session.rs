//! The tools of a real GRASS, in a temporary project and a scratch HOME.

use grass_kit::testing;
use grass_kit::tools::Tools;

pub struct Session {
    pub tools: Tools,
    pub grass: testing::Session,
}

impl Session {
    pub fn new() -> Self {
        let grass = testing::Session::new("XY").env("LC_ALL", "C.UTF-8");
        let tools =
            grass.variables().fold(Tools::new(), |tools, (key, value)| tools.env(key, value));
        Self { tools: tools.temporary_project(None).unwrap(), grass }
    }

    #[track_caller]
    pub fn text(&self, line: &str) -> String {
        self.tools.parse(line).unwrap().run().unwrap().text().to_owned()
    }
}
