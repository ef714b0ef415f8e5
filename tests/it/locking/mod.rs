//! Self-deadlock, upgrades, and poison or wake-ups that a race could lose.
