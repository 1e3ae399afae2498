# Fails a pull request whose changed code is not tested, and marks the lines.
# Copy to .github/workflows/. It expects cargo-mbt's source in tools/cargo-mbt.
name: Mutation tests

on: pull_request

permissions:
  contents: read

jobs:
  mutate:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          # The merge base must be there.
          fetch-depth: 0
          submodules: true
      - id: mbt
        uses: ./tools/cargo-mbt
      - if: ${{ !cancelled() && steps.mbt.outputs.run }}
        uses: actions/upload-artifact@v4
        with:
          name: mutation-report
          path: ${{ steps.mbt.outputs.run }}/report.html
