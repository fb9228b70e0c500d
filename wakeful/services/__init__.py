"""Weather, places and rest areas over HTTP, asked only when the user gives a location.

`open_meteo` and `overpass` build the requests and read the replies. Both go through `http`, which keeps to
the services' rules, with `cache` for replies and `transport` for the exchange itself. `coordinates` and
`credits` make no request.
"""
