"""How far to trust an estimate: negative controls, the share check, other settings and causes."""
