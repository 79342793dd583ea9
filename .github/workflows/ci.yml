name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v6
      # A fixed version, so that a new release's lints cannot fail an unrelated change.
      - run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt && rustup default 1.95
      # Format, lints, tests, `cargo xtask python`, and `cargo xtask check`, which also fails if results/ is stale.
      - run: .ci/run
