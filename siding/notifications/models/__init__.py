"""Stored messages, calls and posts."""

from siding.notifications.models.duty import Call, Post
from siding.notifications.models.messages import Delivery, Lease, Level, Notification, Outcome, Subscription

__all__ = ["Call", "Delivery", "Lease", "Level", "Notification", "Outcome", "Post", "Subscription"]
