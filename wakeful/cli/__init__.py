"""The `wakeful` command. `app` gathers the commands, a module for each subject; `options` are shared."""
