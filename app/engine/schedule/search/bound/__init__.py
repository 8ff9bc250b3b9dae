"""What no plan can beat: prices for the shared rules, and branch and bound for small clusters."""
