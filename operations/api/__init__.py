"""The way in for programs, to movements and the track."""
