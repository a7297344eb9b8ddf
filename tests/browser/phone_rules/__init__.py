"""The same generated cases through the server and through the phone's scripts."""
