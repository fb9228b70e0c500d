"""The analysis and its tools, for MCP clients. `server` speaks the protocol, and `session` does the work."""
