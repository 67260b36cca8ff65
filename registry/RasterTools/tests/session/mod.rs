//! A real GRASS project with this package's tools under their own names.

pub use grass_kit::testing::Session;

pub fn start(crs: &str) -> Session {
    Session::new(crs)
        .tool(env!("CARGO_BIN_EXE_r-bitpattern"))
        .tool(env!("CARGO_BIN_EXE_r-quantile-ref"))
        .tool(env!("CARGO_BIN_EXE_r-edm-eval"))
        .tool(env!("CARGO_BIN_EXE_r-gradient-field"))
        .tool(env!("CARGO_BIN_EXE_r3-gradient-field"))
}
