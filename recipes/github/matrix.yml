# Mutates the whole workspace on four machines, then joins and judges the shards.
# Copy to .github/workflows/. It expects cargo-mbt's source in tools/cargo-mbt.
name: Mutation tests, sharded

on:
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  shard:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [0, 1, 2, 3]
    steps:
      - uses: actions/checkout@v4
        with:
          submodules: true
      - uses: ./tools/cargo-mbt
        with:
          install-only: true
      - run: cargo mbt mutate --workspace --shard ${{ strategy.job-index }}/${{ strategy.job-total }} -o target/shard
      - uses: actions/upload-artifact@v4
        with:
          name: shard-${{ matrix.shard }}
          path: target/shard
          overwrite: true

  gate:
    needs: shard
    # A skipped job would count as passed. This one runs, and names the shard that is missing.
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          submodules: true
      - uses: ./tools/cargo-mbt
        with:
          install-only: true
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          path: target/shards
      - run: |
          cargo mbt merge target/shards
          cargo mbt report --format markdown >> "$GITHUB_STEP_SUMMARY"
          cargo mbt report --file target/mutants.html
      - uses: actions/upload-artifact@v4
        with:
          name: mutation-report
          path: target/mutants.html
          overwrite: true
      - run: cargo mbt gate --min-score 80
