//! Stryker's JSON report.
