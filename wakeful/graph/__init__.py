"""The LangGraph graph. `wiring` joins the nodes, `run` runs them once, and `thread` resumes them for each
question, from `checkpoints`.
"""
