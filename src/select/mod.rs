//! Chooses among a workspace's mutants: by file, name, operator, id, diff and shard.
