name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.15"]
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: .ci/run
      - uses: actions/upload-artifact@v6
        with:
          name: paper-${{ matrix.python }}
          path: |
            results/*.pdf
            results/figures/
            results/tables/
          if-no-files-found: error

  real-paper:
    # A download can use Kirsch's quota, so the repository's owner has to ask for this.
    if: vars.KCOR_REAL_DATA == 'true' && github.event_name == 'push'
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - id: registry
        uses: actions/cache/restore@v5
        with:
          path: data/registry
          key: czech-registry
      - run: make data
      # Saved at once, so that a failed build does not download it again.
      - if: steps.registry.outputs.cache-hit != 'true'
        uses: actions/cache/save@v5
        with:
          path: data/registry
          key: czech-registry
      - run: make paper
      - uses: actions/upload-artifact@v6
        with:
          name: real-paper
          path: |
            results/*.pdf
            results/figures/
            results/tables/
            results/manuscript/sources.csv
          if-no-files-found: error

  library:
    runs-on: ${{ matrix.system }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest]
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install --constraint requirements.lock --editable ".[dev]" lifelines
      - run: python -m pytest --ignore tests/workflow --ignore tests/scripts

  lowest-versions:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: pip install uv==0.13.15
      - run: .ci/lowest
