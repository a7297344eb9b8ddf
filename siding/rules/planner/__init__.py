"""From the ground and a request to the steps between them."""
