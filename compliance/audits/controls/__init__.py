"""The controls. Each reads the record itself, and assumes nothing of what a service would have refused."""
