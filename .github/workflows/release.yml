name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    name: ${{ matrix.platform }}
    strategy:
      fail-fast: false
      matrix:
        # Linux builds run in a Debian 12 container. A binary that is linked against the runner's own, later glibc
        # may not start on older systems.
        include:
          - { platform: linux-x64, runner: ubuntu-24.04, container: "rust:1-bookworm", glibc: "2.34" }
          - { platform: linux-arm64, runner: ubuntu-24.04-arm, container: "rust:1-bookworm", glibc: "2.34" }
          - { platform: macos-arm64, runner: macos-15 }
          - { platform: macos-x64, runner: macos-15-intel }
          - { platform: windows-x64, runner: windows-2025 }
    runs-on: ${{ matrix.runner }}
    container: ${{ matrix.container }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - if: ${{ matrix.container }}
        run: apt-get update && apt-get install -y --no-install-recommends python3-pip
      - if: ${{ !matrix.container }}
        uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - if: ${{ !matrix.container }}
        run: rustup update stable --no-self-update
      - name: Build the archive and the .vsix, and check the election from each
        run: scripts/release
        env:
          PORTENT_GLIBC: ${{ matrix.glibc }}
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.platform }}
          path: dist/*
          if-no-files-found: error

  publish:
    if: startsWith(github.ref, 'refs/tags/')
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --generate-notes --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
