"""A crossing's equipment in software, for the demo and the tests."""
