"""Fine-tunes the transformers of `wakeful.agent.language`, on model-written and model-labelled examples."""
