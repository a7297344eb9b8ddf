"""Writing a rulebook in the browser: what to start from, drafts, the check, and pasted shoe tables."""
