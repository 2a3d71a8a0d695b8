"""In this layer a user's table becomes typed, validated columns."""
