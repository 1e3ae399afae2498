//! `--message-format`, for editors.

use std::path::Path;

use crate::report::messages::Messages;
use crate::workspace::Workspace;

#[derive(clap::Args)]
pub struct Messaging {
    /// Print the results as cargo prints warnings, for editors
    #[arg(long, value_enum, value_name = "FMT", conflicts_with = "format")]
    message_format: Option<MessageFormat>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum MessageFormat {
    /// The usual text
    Human,
    /// One `compiler-message` on each line
    Json,
    /// The same, with colours in the field `rendered`
    JsonDiagnosticRenderedAnsi,
}

impl Messaging {
    pub fn is_json(&self) -> bool {
        self.message_format.is_some_and(|format| format != MessageFormat::Human)
    }

    /// A stored run can be read without its workspace.
    pub fn writer<'a>(&self, workspace: Option<&'a Workspace>) -> Messages<'a> {
        Messages {
            root: workspace.map_or(Path::new(""), Workspace::root),
            packages: workspace.map_or(&[], Workspace::members),
            is_styled: self.message_format == Some(MessageFormat::JsonDiagnosticRenderedAnsi),
        }
    }
}
