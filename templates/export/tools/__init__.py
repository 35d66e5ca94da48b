"""BenchExec tool modules for the checkers as ilp2bp's script installs them."""
