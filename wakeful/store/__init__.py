"""Drivers, baselines and history in SQLite.

`drivers` holds every query. Each runs in one transaction from `database`, on the tables in `schema`.
"""
