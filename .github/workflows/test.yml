name: test

on: [push, pull_request]

permissions:
  contents: read

env:
  LANG: C.UTF-8

jobs:
  # PostgreSQL's own images have each server on one Debian release, with the packages to build for it
  test:
    name: PostgreSQL ${{ matrix.postgres }}
    runs-on: ubuntu-latest
    container: postgres:${{ matrix.postgres }}-bookworm
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        postgres: [15, 16, 17, 18]
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates git make
      # The upgrade test builds 1.0 from the history
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: git config --global --add safe.directory '*'
      - run: make test

  # The formatter and the linters are those of this release
  checks:
    name: make ${{ matrix.target }}
    runs-on: ubuntu-latest
    container: debian:bookworm
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        target: [lint, test-npm, test-sanitize, test-packages]
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates git make
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - run: git config --global --add safe.directory '*'
      - run: make ${{ matrix.target }}
