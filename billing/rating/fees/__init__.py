"""One-off fees: ordered services, connections and illegal consumption."""
