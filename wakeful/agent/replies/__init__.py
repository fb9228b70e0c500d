"""Words an answer to each request, with the function that bears its intent's name, or else a fixed text.

Each puts the results of tools into sentences with `phrases`. None works out a figure of its own.
"""
