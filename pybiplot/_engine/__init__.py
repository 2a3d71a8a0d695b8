"""The numerical core: arrays and operators in, arrays out."""
