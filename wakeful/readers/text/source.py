"""Gives a text file as blocks of whole lines, whatever its encoding and line ends."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from wakeful.errors import InputError
from wakeful.readers import limits

BLOCK_BYTES = 1 << 20
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Digits are the same in all code pages, so one only has to be right about the words that are looked for.
_CODE_PAGES = {
    "cp1251": "экг|время|частота|мкв|пульс",
    "cp932": "心電|時間|時刻|心拍|ヘルツ|μv",
    "gb18030": "心电|时间|心率|采样|赫兹|μv",
    "cp949": "심전도|시간|헤르츠",
}


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or by the zeros between ASCII characters."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for encoding, zeros, others in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[zeros::2].count(0) > 0.45 * len(start) and not start[others::2].count(0):
            return encoding
    return None


def is_text(start: bytes) -> bool:
    if encoding := wide_encoding(start):
        start = start.decode(encoding, "replace").encode()
    start = start.rstrip(b"\0")
    controls = len(start) - len(start.translate(None, bytes([*range(9), *range(14, 26), *range(28, 32)])))
    return bool(start) and controls <= 0.02 * len(start)


def decode(block: bytes) -> str:
    try:
        return block.decode()
    except UnicodeDecodeError:
        pass
    for code_page, known_words in _CODE_PAGES.items():
        if re.search(known_words, block[:4096].decode(code_page, "replace").lower()):
            return block.decode(code_page, "replace")
    # A serial capture is UTF-8 with a few broken bytes.
    return block.decode("utf-8" if "µ".encode() in block else "cp1252", "replace")


@dataclass(frozen=True)
class TextSource:
    open: Callable[[], BinaryIO]
    size: int

    @staticmethod
    def of_file(path: Path) -> "TextSource":
        return TextSource(lambda: path.open("rb"), path.stat().st_size)

    def blocks(self, joined: int = 1) -> Iterator[bytes]:
        """Blocks with "\\n" line ends. Only the last can end without one. `joined` makes them longer."""
        pending = io.BytesIO()  # it gives a very long line without a second copy
        for chunk in self._chunks(joined * BLOCK_BYTES):
            cut = max(chunk.rfind(b"\n"), chunk.rfind(b"\r", 0, len(chunk.rstrip(b"\r")))) + 1
            if cut:
                pending.write(memoryview(chunk)[:cut])
                yield _plain_line_ends(pending.getvalue())
                pending = io.BytesIO()
            pending.write(chunk[cut:])
            limits.check_bytes(pending.tell(), limits.MAX_WHOLE_BYTES)
        if rest := pending.getvalue():
            yield _plain_line_ends(rest)

    def whole(self) -> str:
        limits.check_bytes(self.size, limits.MAX_WHOLE_BYTES)
        text = io.BytesIO()
        text.writelines(self.blocks())
        return decode(text.getvalue())

    def _chunks(self, size_bytes: int) -> Iterator[bytes]:
        with self.open() as file:
            chunk = file.read(size_bytes)
            if not chunk:
                raise InputError("The file is empty. Export the recording again.", kind="damaged")
            encoding = wide_encoding(chunk[:4096])
            decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
            chunk = chunk.removeprefix(codecs.BOM_UTF8)
            while chunk:
                yield decoder.decode(chunk).encode() if decoder else chunk
                chunk = file.read(size_bytes)


def _plain_line_ends(block: bytes) -> bytes:
    if b"\r" not in block:
        return block
    # Python's csv module on Windows can end a line with two returns.
    if b"\r\r\n" in block[:4096]:
        block = block.replace(b"\r\r\n", b"\n")
    text = np.frombuffer(block, np.uint8)
    has_lone_returns = block.endswith(b"\r") or np.any((text[:-1] == ord("\r")) & (text[1:] != ord("\n")))
    if not has_lone_returns:
        return block.translate(None, b"\r")
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
