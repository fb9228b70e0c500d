"""The LangGraph graph: `wiring` joins the nodes, `run` runs them, and `checkpoints` keeps a thread."""
