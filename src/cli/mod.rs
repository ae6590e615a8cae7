//! The command line. It uses only the library's public API.

mod model;
mod picture;
mod preview;
mod render;

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Draws constructive solid geometry, with free-form deformations, on the CPU.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Render(render::Arguments),
    Preview(preview::Arguments),
}

/// Why a command did not succeed.
enum Failure {
    /// Status 1. The message is yet to be shown.
    Input(String),
    /// Status 1. The messages have been shown.
    Reported,
    /// Status 2.
    Usage(String),
}

impl From<scanform::Error> for Failure {
    fn from(error: scanform::Error) -> Self {
        Self::Input(error.to_string())
    }
}

impl Failure {
    fn report(&self) {
        if let Self::Input(message) | Self::Usage(message) = self {
            say(format_args!("error: {message}"));
        }
    }
}

pub fn run() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Render(arguments) => render::run(&arguments),
        Command::Preview(arguments) => preview::run(&arguments),
    };
    match outcome.inspect_err(Failure::report) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Usage(_)) => ExitCode::from(2),
        Err(_) => ExitCode::FAILURE,
    }
}

/// Prints a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
fn say(line: impl Display) {
    let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Prints a line of results to standard output.
#[cfg(feature = "window")]
fn print(line: impl Display) -> Result<(), Failure> {
    writeln!(std::io::stdout(), "{line}")
        .map_err(|error| Failure::Input(format!("cannot write to standard output: {error}")))
}

fn warn(warning: &scanform::Warning) {
    say(format_args!("warning: {warning}"));
}
