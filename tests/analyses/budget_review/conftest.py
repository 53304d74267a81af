from tests.uncertainty.conftest import budget

__all__ = ["budget"]
