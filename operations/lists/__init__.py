"""Wagon lists, and the page on which a request is made from them."""
