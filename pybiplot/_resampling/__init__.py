"""Many tables like a fit's own, resampled or shuffled, are analysed at once."""
