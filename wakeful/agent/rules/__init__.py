"""Reads a message as a plan. `understand` is the way in, and `calls` gives each question its tools.

1. `message` holds the text in two forms. The transformer of `language` cuts the text as typed into parts,
   and labels each. `words` brings it to plain base forms for the patterns, with `spelling`, `people`,
   `quantities`, `corrections` and `ellipsis`.
2. `mentions` finds each figure, and the transformer says what it is. `hearing` keeps what is sure and sets
   aside what is doubtful. `facts` turns it into tool arguments.
3. `questions` reads the parts that are left. `tagging` turns each into a `Clause`: stretches of time
   (`spans`) become `SPAN`, and known phrases become concepts in capitals. "Why was my pulse slow in the
   last minute" is `WHY is my HR LOW in the SPAN`.
4. `follow_ups` completes a clause that leans on the question before. `intents` reads any other by
   patterns, with `scope` and `slots`. `choosing` weighs that reading against the transformer's, and asks
   back when in doubt.
5. `taking_back` undoes a fact.
"""
