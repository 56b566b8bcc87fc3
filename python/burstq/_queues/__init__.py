"""Queues, their methods and their results."""

from burstq._queues.base import Queue
from burstq._queues.continuous import ContinuousQueue
from burstq._queues.replay import replay
from burstq._queues.slotted import SlottedQueue

# Every option of any queue, by name.
OPTIONS = SlottedQueue._options | ContinuousQueue._options

__all__ = ["OPTIONS", "ContinuousQueue", "Queue", "SlottedQueue", "replay"]
