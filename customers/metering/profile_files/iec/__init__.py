"""Read-outs in IEC 62056-21: `P.01` load profiles, and dumps of registers."""

from customers.metering.profile_files.iec.readout import has_profile, has_registers
from customers.metering.profile_files.iec.registers import register_rows

__all__ = ["has_profile", "has_registers", "register_rows"]
