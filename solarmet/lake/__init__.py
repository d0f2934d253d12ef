"""The lake: its column registry, raw store, snapshots and catalog."""
