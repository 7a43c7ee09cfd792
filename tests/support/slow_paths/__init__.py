"""The values of `method="table"` that leave its fast path, and their true distribution."""
