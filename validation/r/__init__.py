"""The comparison with R, whose outputs are the reference values of `anchor-crc verify`."""
