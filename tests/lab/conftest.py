from tests.formats.conftest import reading

__all__ = ["reading"]
