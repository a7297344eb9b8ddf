"""Level crossings: their design, their equipment, and who watches them."""
