name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install ".[test]"
      - run: pytest
      # The worst verdict among the files is the exit code.
      - run: gtverify certify designs/*.csv -k 2 -e 1 --junit certify.xml
