"""The answerer that needs no language model.

`rules.answer` is the way in. It lets `safety` catch an emergency, has `language` read the message as typed
requests, and has `replies` word an answer to each from the tools, which are called through `runner`.
`suggest` offers questions that fit a recording.
"""
