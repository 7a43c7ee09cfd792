"""What a density of any shape is like: where it lives, its poles, and its integral."""
