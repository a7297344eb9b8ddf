"""Raw input to a service, refused in the contract's order: unknown, role, value, rule."""
