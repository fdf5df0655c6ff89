"""A KSeF for tests, written from the OpenAPI description and sharing no code with the product."""

from .faults import Crash
from .keys import digest, signer
from .samples import invoice_xml
from .service import StandIn

__all__ = ["Crash", "StandIn", "digest", "invoice_xml", "signer"]
