"""The live stream that tells open screens of a change."""
