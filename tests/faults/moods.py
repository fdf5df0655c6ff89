"""A mail server that treats the first message to each address in a mood of its own."""

import asyncio

from tests.billing.delivery.smtp import Mailbox
from tests.faults.settings import EMAIL_TIMEOUT

# What must become of the mail. A killed worker can turn any of them into "unsure".
OUTCOMES = {
    "puts off the address": "sent",
    "puts off the message": "sent",
    "hangs up early": "sent",
    "is slow": "sent",
    "knows no such address": "failed",
    "takes it and hangs up": "unsure",
    "takes it and falls silent": "unsure",
}


class Moody(Mailbox):
    def __init__(self):
        super().__init__()
        self.moods = {}

    def _is(self, address, mood):
        return self.moods.get(address) == mood and self.moods.pop(address)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if self.moods.get(address) == "knows no such address":
            return "550 No such user"
        if self._is(address, "puts off the address"):
            return "450 Try later"
        if self._is(address, "hangs up early"):
            server.transport.abort()
        return await super().handle_RCPT(server, session, envelope, address, options)

    async def handle_DATA(self, server, session, envelope):
        (address,) = envelope.rcpt_tos
        if self._is(address, "puts off the message"):
            return "451 Try later"
        reply = await super().handle_DATA(server, session, envelope)
        if self._is(address, "is slow"):
            await asyncio.sleep(EMAIL_TIMEOUT / 4)
        elif self._is(address, "takes it and falls silent"):
            await asyncio.sleep(EMAIL_TIMEOUT * 100)
        elif self._is(address, "takes it and hangs up"):
            server.transport.abort()
        return reply
