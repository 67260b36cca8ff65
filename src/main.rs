fn main() -> std::process::ExitCode {
    grass_gem::main()
}
