//! The `portent` binary.

fn main() -> std::process::ExitCode {
    portent::cli::run()
}
