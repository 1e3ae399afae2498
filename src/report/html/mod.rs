//! A run as one web page that needs no server and makes no request.
//!
//! `data` works out every figure; the script in `page` only shows them. `docs/html-report.md` says
//! how to work on the page.

mod bundle;
mod data;

use crate::localize::{Focus, Localization};
use crate::record::{Purpose, Record};
use crate::space::{ByFailure, Verdicts};
use crate::{Error, Result};

/// The page of a run. For a run of `localize` it opens on the ranking.
pub fn render(record: &Record, verdicts: &Verdicts) -> Result<String> {
    if record.run.purpose != Purpose::Localize {
        return page(&data::Run::new(record, verdicts, None));
    }
    // Where no test fails reliably there is no ranking, but the other views still hold.
    let localization = Localization::new(record, &ByFailure, &Focus::default()).ok();
    page(&data::Run::new(record, verdicts, localization.as_ref()))
}

/// The page of a localization that has a focus or a differentiator of its own.
pub fn render_localization(localization: &Localization, verdicts: &Verdicts) -> Result<String> {
    page(&data::Run::new(localization.record(), verdicts, Some(localization)))
}

fn page(run: &data::Run) -> Result<String> {
    let json = serde_json::to_string(run).map_err(|error| Error::bug(error.to_string()))?;
    Ok(bundle::page(&json))
}
