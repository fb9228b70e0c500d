"""The box that asks for the one value, such as the rate, that stands in the way of a result."""

import gradio as gr

from wakeful.errors import InputError
from wakeful.ui.components import Data, Updates
from wakeful.ui.fields import CIRCUMSTANCES, FIELDS, READING


def option_to_ask(error: InputError) -> str | None:
    """The option that would settle a refusal, if it is about how to read the file or a mistyped value."""
    return error.needs if error.needs in (*READING, *CIRCUMSTANCES) else None


class OptionPrompt:
    def __init__(self) -> None:
        with gr.Column(visible=False, elem_classes="card pane prompt") as self._box:
            self._choices = gr.Radio([], visible=False)
            self._text = gr.Textbox(max_lines=1, visible=False)
            self._button = gr.Button("Continue", variant="primary")
        self.inputs = {self._choices, self._text}
        self.outputs = {self._box, self._choices, self._text}
        self.answered = [self._button.click, self._text.submit]

    def asking(self, error: InputError) -> Updates:
        if (needs := option_to_ask(error)) is None:
            return self.hidden()
        label = FIELDS[needs].label
        return {
            self._box: gr.update(visible=True),
            self._choices: gr.update(
                choices=list(error.choices), value=None, label=label, visible=bool(error.choices)
            ),
            self._text: gr.update(label=label, value="", visible=not error.choices),
        }

    def hidden(self) -> Updates:
        return {self._box: gr.update(visible=False)}

    def answer(self, data: Data) -> str:
        return str(data[self._choices] or data[self._text] or "").strip()
