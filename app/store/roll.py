from app.store.heartbeats import HeartbeatStore as Roll  # noqa: F401  (released here)
