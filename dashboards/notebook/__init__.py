"""What `dashboards.plot` and `dashboards.show` give a notebook or a script."""
