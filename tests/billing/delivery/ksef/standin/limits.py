"""Rate limits over sliding windows."""

import math
from collections import defaultdict

from .wire import too_many


class Limits:
    def __init__(self):
        self.too_early = []
        self._served = defaultdict(list)
        self._blocked_until = {}

    def admit(self, route, now):
        if (left := self._blocked_until.get(route, now) - now) > 0:
            self.too_early.append(route.step)
            raise too_many(math.ceil(left))
        served = self._served[route]
        for most, window in zip(route.limits, (1, 60, 3600), strict=False):
            if len(served) >= most and served[-most] + window > now:
                raise self.block(route, now, math.ceil(served[-most] + window - now))
        served.append(now)

    def block(self, route, now, seconds):
        self._blocked_until[route] = now + seconds
        return too_many(seconds)
