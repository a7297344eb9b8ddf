"""The shunter's app, which also works without signal."""
