"""From a log to a decision: replays of pools and links, and the plans that size them."""

from burstq._planning.link import LinkPlan, plan_link, replay_link
from burstq._planning.pool import PoolPlan, plan_pool, replay_pool
from burstq._planning.results import LinkResult, PoolResult

__all__ = [
    "LinkPlan",
    "LinkResult",
    "PoolPlan",
    "PoolResult",
    "plan_link",
    "plan_pool",
    "replay_link",
    "replay_pool",
]
