//! GitHub Actions annotations.
