name: Release

# A tag publishes. A run started by hand builds and tests the same files, and publishes nothing.
on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    uses: ./.github/workflows/ci.yml

  pack:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - run: deno task pack
      - uses: actions/upload-artifact@v4
        with:
          name: npm
          path: dist/*.tgz
          if-no-files-found: error

  build:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        # Each binary is built on a runner that can execute it.
        include:
          - { target: x86_64-unknown-linux-gnu, runner: ubuntu-24.04, suffix: "" }
          - { target: aarch64-unknown-linux-gnu, runner: ubuntu-24.04-arm, suffix: "" }
          - { target: x86_64-apple-darwin, runner: macos-15-intel, suffix: "" }
          - { target: aarch64-apple-darwin, runner: macos-15, suffix: "" }
          - { target: x86_64-pc-windows-msvc, runner: windows-2025, suffix: .exe }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 20
    env:
      TARGET: ${{ matrix.target }}
      BINARY: dist/study-deps-${{ matrix.target }}${{ matrix.suffix }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - name: Compile
        run: deno task compile --target "$TARGET" --output "$BINARY"
      - name: Check the version against the tag
        if: github.event_name == 'push'
        run: |
          version=$("./$BINARY" --version)
          if [ "$version" != "study-deps ${GITHUB_REF_NAME#v}" ]; then
            echo "the tag is $GITHUB_REF_NAME, but the binary is $version" >&2
            exit 1
          fi
      - name: Run the main job with the binary
        env:
          STUDY_DEPS_COMMAND: "[${{ toJSON(format('{0}/{1}', github.workspace, env.BINARY)) }}]"
        run: deno test -A --no-check tests/e2e/main_job_test.ts
      - uses: actions/download-artifact@v4
        with:
          name: npm
          path: dist
      - name: Run the main job with the npm package
        run: |
          npm install -g ./dist/study-deps-*.tgz
          study-deps --version
          launcher="$(npm root -g)/study-deps/bin/study-deps.js"
          STUDY_DEPS_COMMAND=$(node -p 'JSON.stringify(["node", process.argv[1]])' "$launcher") \
            deno test -A --no-check tests/e2e/main_job_test.ts
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: ${{ env.BINARY }}
          if-no-files-found: error

  publish:
    if: github.event_name == 'push'
    needs: [test, build]
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - name: Add the install script and the checksums
        id: assemble
        run: |
          address="$GITHUB_SERVER_URL/$GITHUB_REPOSITORY/releases/download/$GITHUB_REF_NAME"
          sed "s|^published_at=''$|published_at='$address'|" install.sh >dist/install.sh
          grep -qxF "published_at='$address'" dist/install.sh
          cd dist
          sha256sum install.sh study-deps-* >SHA256SUMS
      - name: Publish
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          options=(--verify-tag --generate-notes --title "study-deps ${GITHUB_REF_NAME#v}")
          if [[ $GITHUB_REF_NAME == *-* ]]; then options+=(--prerelease); fi
          gh release create "$GITHUB_REF_NAME" "${options[@]}" dist/*
