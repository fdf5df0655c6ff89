"""Reviewing drafts before issue: against their own history, and against an earlier system."""
