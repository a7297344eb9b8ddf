"""The way in for people, to movements and the track."""
