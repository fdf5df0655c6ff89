"""What meters count."""

from common.text import text

# In readings and in profiles alike.
CHANNELS = {
    "active_import": text("Active energy taken"),
    "active_export": text("Active energy fed in"),
    "reactive_inductive": text("Inductive reactive energy"),
    "reactive_capacitive": text("Capacitive reactive energy"),
    "direct_line": text("Energy from a direct line"),
    "own_use": text("A generator's own use"),
    "other_use": text("Use other than storage"),
    "storage_in": text("Energy into storage"),
    "storage_out": text("Energy out of storage"),
    "generation": text("Energy generated"),
    "cluster_energy": text("Renewable energy from the cluster"),
}
REGISTERS = CHANNELS | {
    "capacity_peak": text("Energy in capacity peak hours"),
    "max_demand": text("Maximum power"),
    "reactive_excess": text("Excess of inductive energy"),
    "loss_active": text("Active energy lost"),
    "loss_reactive": text("Reactive energy lost"),
    "water_pumped": text("Water pumped"),
    "water_total": text("Water taken by the turbines"),
}
METHODS = {
    "remote": text("read remotely"),
    "physical": text("read on site"),
    "customer": text("given by the customer"),
    "estimated": text("estimated"),
}


def unit_of(register: str) -> str:
    if register == "max_demand":
        return "kW"
    return "m³" if register.startswith("water") else "kvarh" if "reactive" in register else "kWh"
