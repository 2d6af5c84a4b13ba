"""Unit risks, targets and tier scores."""
