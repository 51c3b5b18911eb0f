//! The `coeffgen` command.

fn main() -> std::process::ExitCode {
    coeffgen::internal::run_command_line()
}
