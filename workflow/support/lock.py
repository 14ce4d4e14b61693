"""The lock's earlier place, until the download imports it from its new one."""

from scripts.lock import hold_lock

__all__ = ["hold_lock"]
