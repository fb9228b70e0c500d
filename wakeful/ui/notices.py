"""The cards that show progress, a refusal or a confirmation."""

from wakeful.ui.components import render


def working(step: str, subject: str = "") -> str:
    return render("status", kind="working", title=f"{step}…", lines=[subject])


def refusal(title: str, *lines: str) -> str:
    return render("status", kind="refusal", title=title, lines=lines)


def note(title: str, *lines: str) -> str:
    return render("status", kind="note", title=title, lines=lines)
