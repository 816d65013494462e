# A tag such as v1.2.3 builds all that users download, and leaves it in a draft of a release.
# Started by hand, it only builds.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  native:
    name: Binary and wheel (${{ matrix.target }})
    runs-on: ${{ matrix.runner }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: windows-2025, target: x86_64-pc-windows-msvc }
    env:
      TARGET: ${{ matrix.target }}
      # Windows then needs no runtime of Visual C++.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Install the tools
        run: |
          rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
          pip install "maturin>=1.9.4,<2"

      # Zig links against an old C library, so that the result runs on old systems too.
      - name: Build for Linux
        if: runner.os == 'Linux'
        run: |
          pip install cargo-zigbuild ziglang
          cargo zigbuild --release --locked --package oddc --target "$TARGET.2.17"
          maturin build --release --locked --zig --compatibility manylinux2014 --out dist
      - name: Build for macOS or Windows
        if: runner.os != 'Linux'
        run: |
          cargo build --release --locked --package oddc --target "$TARGET"
          maturin build --release --locked --out dist

      - name: Try the binary and the wheel
        run: |
          "target/$TARGET/release/oddc" validate docs/examples/notes
          pip install dist/*.whl
          cd docs/examples
          oddc validate notes
          python -c "import oddc; assert oddc.validate('notes').valid"

      # .github/action/install.sh looks for these names.
      - name: Pack the binary
        run: |
          archive=$PWD/dist/oddc-$RUNNER_OS-$RUNNER_ARCH
          cp LICENSE-* "target/$TARGET/release"
          cd "target/$TARGET/release"
          if [ "$RUNNER_OS" = Windows ]; then
            7z a "$archive.zip" oddc.exe LICENSE-*
          else
            tar -czf "$archive.tar.gz" oddc LICENSE-*
          fi
      - uses: actions/upload-artifact@v5
        with:
          name: ${{ matrix.target }}
          path: dist/*
          if-no-files-found: error

  portable:
    name: Extension and npm package
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 22
          package-manager-cache: false
      - name: Install the tools
        run: |
          rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update \
            --target wasm32-unknown-unknown
          npm ci
      - name: Build
        run: |
          npm run package --workspace editors/vscode
          cargo xtask playground
          mkdir dist
          cp editors/vscode/dist/oddc.vsix target/oddc-*.tgz dist
      - name: See that the tag is the version
        if: github.ref_type == 'tag'
        run: |
          version=${GITHUB_REF_NAME#v}
          grep --fixed-strings --line-regexp "version = \"$version\"" Cargo.toml
          grep --fixed-strings "\"version\": \"$version\"" editors/vscode/package.json
          ls "dist/oddc-$version.tgz"
      - uses: actions/upload-artifact@v5
        with:
          name: portable
          path: dist/*
          if-no-files-found: error

  # Only this job may write, and it runs no code of the repository or of its dependencies.
  release:
    name: Draft the release
    if: github.event_name == 'push'
    needs: [native, portable]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v6
        with:
          path: dist
          merge-multiple: true
      - name: Upload
        working-directory: dist
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum oddc* > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes oddc* SHA256SUMS
