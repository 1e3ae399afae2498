//! The interface of the first release, as adapters over the stages. Nothing else imports it.

#![allow(deprecated, reason = "they use each other")]

pub mod execute;
pub mod reuse;
