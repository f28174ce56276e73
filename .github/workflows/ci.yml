name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      # On macOS, the tests that need /proc or prlimit skip themselves.
      - name: Run the whole suite
        if: runner.os != 'Windows'
        run: bash .ci/run
      # Left out are the tests that use a POSIX shell, signals, a terminal, sshd, file modes or names that Windows
      # forbids, and those that expect `/` in the study folder's paths.
      - name: Run the tests that work on Windows
        if: runner.os == 'Windows'
        run: >
          deno install --frozen --quiet &&
          deno test -A --no-check --parallel --ignore=tests/core/pipeline/fetch_test.ts
          tests/ecosystems tests/examples
          tests/core/{cli,conformance,context,kit,pipeline} tests/core/commands/project
          tests/core/io/{files,git_url,http}
          tests/e2e/{main_job,ecosystems}_test.ts
