//! The command line. It uses only the library's public API.

mod animation;
mod batch;
mod classify;
mod export;
mod interrupt;
mod measure;
mod model;
mod picture;
mod preview;
mod recover;
mod render;
mod section;
mod sheet;
mod test;

use std::ffi::OsString;
use std::fmt::Display;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// Draws constructive solid geometry, with free-form deformations, on the CPU.
///
/// With no command, the arguments are those of `render`, as OpenSCAD takes them.
#[derive(Parser)]
#[command(
    version,
    after_help = "Examples:
  scanform render part.scad -o part.png
  scanform preview part.scad
  scanform measure part.scad
  scanform recover part.stl -o part.scene"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Multiplies the limits on a model's work and size
    #[arg(long, global = true, value_name = "FACTOR", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=100))]
    limits: u8,
}

#[derive(Subcommand)]
enum Command {
    Render(render::Arguments),
    Preview(preview::Arguments),
    Test(test::Arguments),
    Measure(measure::Arguments),
    Classify(classify::Arguments),
    Section(section::Arguments),
    Export(export::Arguments),
    Recover(recover::Arguments),
    /// Prints a script that completes these commands in a shell
    #[command(
        after_help = "Example:\n  scanform completions bash > ~/.local/share/bash-completion/completions/scanform"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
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
    /// Names the model in an error that has no location of its own.
    fn of(model: &Path) -> impl Fn(scanform::Error) -> Self {
        move |error| {
            if error.location().is_some() {
                error.into()
            } else {
                Self::Input(format!("{}: {error}", model.display()))
            }
        }
    }

    fn message(&self) -> &str {
        if let Self::Input(message) | Self::Usage(message) = self { message } else { "" }
    }

    fn report(&self) {
        if !matches!(self, Self::Reported) {
            say(format_args!("error: {}", self.message()));
        }
    }
}

pub fn run() -> ExitCode {
    let Cli { command, limits } = Cli::parse_from(with_command(std::env::args_os().collect()));
    scanform::raise_limits(limits);
    interrupt::watch();
    let outcome = match command {
        Command::Render(arguments) => render::run(&arguments),
        Command::Preview(arguments) => preview::run(&arguments),
        Command::Test(arguments) => test::run(&arguments),
        Command::Measure(arguments) => measure::run(&arguments),
        Command::Classify(arguments) => classify::run(&arguments),
        Command::Section(arguments) => section::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Recover(arguments) => recover::run(&arguments),
        Command::Completions { shell } => completions(shell),
    };
    match outcome.inspect_err(Failure::report) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Usage(_)) => ExitCode::from(2),
        Err(_) => ExitCode::FAILURE,
    }
}

fn completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "scanform", &mut script);
    render::write(Path::new(model::STANDARD_STREAM), &script)
}

/// Puts in `render` before a first argument that is a flag or a file's name.
fn with_command(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let first = arguments.get(1).map(|first| first.to_string_lossy()).unwrap_or_default();
    let is_ours =
        ["-h", "--help", "-V", "--version"].contains(&&*first) || first.starts_with("--limits");
    if first.contains('.') || first.starts_with('-') && !is_ours {
        arguments.insert(1, "render".into());
    }
    arguments
}

/// Parses exactly `N` finite numbers, with commas between them.
fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let all: Option<Vec<f64>> = text
        .split(',')
        .map(|word| word.trim().parse().ok().filter(|x: &f64| x.is_finite()))
        .collect();
    all.and_then(|all| all.try_into().ok())
        .ok_or(format!("expected {N} numbers with commas between them"))
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|x: &f64| x.is_finite() && *x > 0.0)
        .ok_or("expected a number above zero")
}

/// Prints a line to standard error. Unlike `eprintln!`, it does not panic if that is closed.
fn say(line: impl Display) {
    let write = || drop(std::io::stderr().write_all(format!("{line}\n").as_bytes()));
    batch::PROGRESS
        .lock()
        .ok()
        .and_then(|bar| bar.clone())
        .map_or_else(write, |bar| bar.suspend(write));
}

/// Prints a line of results to standard output.
fn print(line: impl Display) -> Result<(), Failure> {
    render::write(Path::new(model::STANDARD_STREAM), format!("{line}\n").as_bytes())
}

fn warn(warning: &scanform::Warning) {
    say(format_args!("warning: {warning}"));
}
