//! `--open`: shows a run in the browser.
