//! The `nlpml` program.

fn main() -> std::process::ExitCode {
    nlpml::main()
}
