# Pushing the tag vVERSION makes a release with a binary for each system.
name: Release

on:
  push:
    tags: ["v[0-9]*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      matrix:
        include:
          # A binary needs a glibc as new as the one that built it, so Linux is the oldest runner.
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: windows-2022, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.runner }}
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - name: Check that the tag is the version
        run: grep -Fx "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - name: Install the Rust that Cargo.toml names
        run: rustup default "$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)"
      - run: cargo build --release --locked --target "$TARGET"
      - name: Pack
        run: |
          binary=target/$TARGET/release/cargo-mbt
          [[ $TARGET != *-windows-* ]] || binary+=.exe
          scripts/pack-release "$binary" "$TARGET" target/dist
      - name: Try the archive under an older Rust
        run: |
          rustup toolchain install 1.85 --profile minimal --no-self-update
          mkdir target/unpacked
          tar -xzf target/dist/*.tgz -C target/unpacked --strip-components 1
          RUSTUP_TOOLCHAIN=1.85 target/unpacked/cargo-mbt mutate --min-score 1 \
            --manifest-path test-crates/half_tested/Cargo.toml
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: target/dist/*.tgz
          if-no-files-found: error

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - name: Make the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          repository=$GITHUB_SERVER_URL/$GITHUB_REPOSITORY
          sha256sum -- *.tgz >SHA256SUMS
          cat >notes.md <<EOF
          Unpack an archive and put its program on the path, or run:

              cargo binstall cargo-mbt --git $repository \\
                --pkg-url '$repository/releases/download/v{ version }/{ name }-{ target }-v{ version }.tgz'
          EOF
          gh release create "$GITHUB_REF_NAME" --verify-tag --notes-file notes.md ./*.tgz SHA256SUMS
