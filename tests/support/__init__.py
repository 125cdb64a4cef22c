"""What the tests of the running system stand on. tests/conftest.py shows how the parts fit."""
