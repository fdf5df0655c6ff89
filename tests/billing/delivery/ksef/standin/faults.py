"""What a test has asked to go wrong."""

import random
from collections import Counter

from .routes import STEPS

AT_THE_SERVER = ("throttle", "expire", "lose", "error")
AT_THE_CLIENT = ("refuse", "crash_before", "crash_after")
KINDS = AT_THE_SERVER + AT_THE_CLIENT


class Crash(BaseException):
    """The worker's process dies. No `except Exception` sees it, as none would see a real death."""


class Faults:
    def __init__(self, clock):
        self.fired = Counter()
        self.retry_after = 600
        self._clock = clock
        self._planned = []
        self._verdicts = []
        self._batch_failures = []
        self._outage = None, 0
        self._random = random.Random(0)
        self._chances = {}
        self._interruptions = 0

    def once(self, kind, step, *, skip=0):
        """Spoils one request of a step, after letting `skip` through."""
        assert kind in KINDS and step in STEPS, (kind, step)
        self._planned.append([kind, step, skip])

    def outage(self, seconds, kind="error"):
        assert kind in ("error", "refuse")
        self._outage = kind, self._clock().timestamp() + seconds

    def reject(self, number=None, code=450):
        """Gives this status, once, to the invoice with this number or else to the next."""
        self._verdicts.append((number, code))

    def fail_batch(self, code=500):
        self._batch_failures.append(code)

    def at_random(self, seed, chance, *, steps=STEPS, kinds=KINDS, interruptions=0):
        """Spoils each request of the steps with a chance, and gives 550 to a share of the invoices."""
        self._random.seed(seed)
        self._chances |= dict.fromkeys(steps, (chance, kinds))
        self._interruptions = interruptions

    def draw(self, step):
        kind = self._choose(step)
        if kind:
            self.fired[kind, step] += 1
        return kind

    def verdict(self, number):
        planned = next((each for each in self._verdicts if each[0] in (None, number)), None)
        if planned:
            self._verdicts.remove(planned)
        elif self._random.random() >= self._interruptions:
            return None
        code = planned[1] if planned else 550
        self.fired[code, "invoice"] += 1
        return code

    def batch_failure(self):
        return self._batch_failures.pop(0) if self._batch_failures else None

    def _choose(self, step):
        if self._clock().timestamp() < self._outage[1]:
            return self._outage[0]
        for plan in self._planned:
            if plan[1] == step:
                plan[2] -= 1
                if plan[2] < 0:
                    self._planned.remove(plan)
                    return plan[0]
                break
        chance, kinds = self._chances.get(step, (0, ()))
        return self._random.choice(kinds) if self._random.random() < chance else None
