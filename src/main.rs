//! The `ilp2bp` command.

fn main() -> std::process::ExitCode {
    ilp2bp::run_command_line()
}
