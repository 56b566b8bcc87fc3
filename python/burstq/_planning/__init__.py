"""From a log to a decision: replays of pools and links, and the plans that size them."""

from burstq._planning.link import LinkPlan, plan_link, replay_link
from burstq._planning.pool import PoolPlan, plan_pool, replay_pool
from burstq._planning.results import LinkResult, PoolResult, SlotsResult
from burstq._planning.slots import SlotsPlan, plan_slots

__all__ = [
    "LinkPlan",
    "LinkResult",
    "PoolPlan",
    "PoolResult",
    "SlotsPlan",
    "SlotsResult",
    "plan_link",
    "plan_pool",
    "plan_slots",
    "replay_link",
    "replay_pool",
]
