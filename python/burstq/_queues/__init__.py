"""Queues, their methods and their results."""

from burstq._queues.base import Queue
from burstq._queues.continuous import ContinuousQueue
from burstq._queues.replay import replay
from burstq._queues.slotted import SlottedQueue

__all__ = ["ContinuousQueue", "Queue", "SlottedQueue", "replay"]
