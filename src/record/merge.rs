//! Joins the shards of one run.
