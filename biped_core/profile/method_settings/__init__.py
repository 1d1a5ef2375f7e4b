"""The profile's sections for the gait generators. Each is named after its method."""
