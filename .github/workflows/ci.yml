name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    name: ${{ matrix.stages }}
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        stages: [lint wheel benchmarks, harden minimums]
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: bash .ci/run $STAGES
        env:
          STAGES: ${{ matrix.stages }}
      - if: contains(matrix.stages, 'benchmarks')
        uses: actions/upload-artifact@v6
        with:
          name: benchmarks
          path: benchmarks/output
