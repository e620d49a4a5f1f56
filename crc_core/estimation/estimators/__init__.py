"""The estimators. `crc` is the one to read first."""
