"""The journal, reports and exports, as people read them."""
