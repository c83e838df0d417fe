"""What harvesters get, and when it last changed."""
