"""Prefect flows: order, retries and schedules. Importing the package turns telemetry off."""

from ferrylab.workspace.environment import silence_telemetry

silence_telemetry()
