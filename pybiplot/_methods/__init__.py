"""One file per method: prepare the data, call the engine, return a fit."""
