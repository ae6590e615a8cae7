//! The flags of every command that reads a model.

use clap::Args;
use scanform::{Loader, Message};

use super::{say, warn};

#[derive(Args)]
pub struct ModelFlags {
    /// Sets a variable, overriding the model's own value
    #[arg(short = 'D', value_name = "NAME=VALUE", value_parser = definition)]
    definitions: Vec<(String, String)>,
    /// Makes the model's warnings errors
    #[arg(long)]
    strict: bool,
}

fn definition(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.to_owned()))
}

impl ModelFlags {
    pub fn loader(&self) -> Loader {
        let loader = Loader::new().strict(self.strict).on_message(show);
        self.definitions.iter().fold(loader, |loader, (name, value)| loader.define(name, value))
    }
}

pub fn show(message: &Message) {
    match message {
        Message::Echo(text) => say(format_args!("ECHO: {text}")),
        Message::Warning(warning) => warn(warning),
        _ => {}
    }
}
