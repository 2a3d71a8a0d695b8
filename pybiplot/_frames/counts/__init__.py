"""Tables of counts are read here, whether wide, long or sparse."""
